Feature: Devices with more than one MAC entity
  The DUT's second MAC entity has the testbed's second DUT address.

  @STATE-21
  Rule: An Association Response with Single AID = 1 associates every entity in the MMS element
    Without it, each other entity needs an association of its own.

    Scenario Outline: Single AID puts both entities using <security> in State <state>
      Given the DUT is a DMG STA with two MAC entities using <security>
      When the DUT associates with the tester, which answers with Single AID = 1
      Then the DUT is in State <state> with the tester
      And its second entity is in State <state> with the tester

      Examples:
        | security    | state |
        | no security | 4     |
        | PSK         | 3     |

    Scenario: Each entity under a Single AID goes from State 3 to 4 by itself
      Given the DUT is a DMG STA with two MAC entities using PSK
      And the DUT associates with the tester, which answers with Single AID = 1
      When the 4-way handshake completes
      Then the DUT is in State 4 with the tester
      But its second entity is in State 3 with the tester
      When its second entity completes the 4-way handshake
      Then its second entity is in State 4 with the tester

    Scenario: Single AID in a refusal associates no entity
      Given the DUT is a DMG STA with two MAC entities using no security
      When the tester refuses the DUT's association, with Single AID = 1
      Then its second entity sends no queued traffic
      When its second entity associates with the tester
      Then its second entity is in State 4 with the tester

    Scenario Outline: After <answer> the second entity needs its own association
      Given the DUT is a DMG STA with two MAC entities using no security
      When the DUT associates with the tester, which answers with <answer>
      Then its second entity sends no queued traffic
      When its second entity associates with the tester
      Then its second entity is in State 4 with the tester

      Examples:
        | answer         |
        | Single AID = 0 |
        | no MMS element |

  @STATE-22
  Rule: A STA that associated by on-channel tunneling is silent until it is on-the-air enabled

    Scenario Outline: Entity tunneled into State <state> waits until it is enabled
      Given the DUT is a STA using <security>
      And it supports on-channel tunneling
      And it is in State 4 with the tester
      When its second entity associates with a 60 GHz AP by on-channel tunneling
      Then its second entity transmits nothing, though it has traffic and is addressed
      When its second entity is enabled on the air
      Then its second entity is in State <state> with the 60 GHz AP

      Examples:
        | security    | state |
        | no security | 4     |
        | PSK         | 3     |
