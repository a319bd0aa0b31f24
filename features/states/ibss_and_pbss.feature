Feature: States in an IBSS and a PBSS

  @STATE-18
  Rule: An IBSS has no association and optional authentication; a PBSS has optional association
    A DUT passes whether or not it authenticates, probes or associates of its own accord.

    Scenario: IBSS STA exchanges data with a peer that neither authenticates nor probes
      Given the DUT is an IBSS STA
      When the tester takes part in its BSS
      Then the DUT delivers data from the tester
      And the DUT sends traffic that is queued for the tester
      And the DUT starts no association

    Scenario: IBSS STA exchanges data with a peer that authenticates first
      Given the DUT is an IBSS STA using no security
      And it supports IBSS authentication
      And the tester takes part in its BSS
      When the tester authenticates
      Then the DUT delivers data from the tester
      And the DUT starts no association

    Scenario: IBSS STA sets up an RSNA with a peer that does not probe for its policy
      Given the DUT is an IBSS STA using PSK
      When the tester takes part in its BSS
      Then the DUT delivers data from the tester

    Scenario: IBSS STA answers a peer that probes for its security policy
      Given the DUT is an IBSS STA using PSK
      When the tester sends an individually addressed Probe Request frame
      Then the DUT acts on it

    Scenario: IBSS STA accepts no association
      Given the DUT is an IBSS STA
      And the tester takes part in its BSS
      When the tester sends an individually addressed Association Request frame
      Then the DUT does not accept the association

    Scenario Outline: PCP exchanges data with a STA in State <state>
      Given the DUT is a PCP using no security
      And it is in State <state> with the tester
      When the tester sends an individually addressed QoS Data frame
      Then the DUT acts on it
      And the DUT sends traffic that is queued for the tester

      Examples:
        | state |
        | 2     |
        | 4     |

    Scenario: PBSS STA exchanges data, whether or not it chooses to associate
      Given the DUT is a PBSS STA
      When the tester takes part in its BSS
      Then the DUT delivers data from the tester

  @STATE-19
  Rule: In an IBSS, a STA that starts an authentication deletes its PTKSA and keys for that peer

    Scenario Outline: IBSS STA using <security> deletes its keys when it authenticates
      Given the DUT is an IBSS STA using <security>
      And it holds a PTKSA with the tester
      When the DUT is told to authenticate with the tester
      Then the DUT no longer uses its PTKSA with the tester

      Examples:
        | security     |
        | PSK          |
        | PSK with MFP |

    Scenario: IBSS STA keeps its keys for one peer when it authenticates with another
      Given the DUT is an IBSS STA using PSK
      And it holds a PTKSA with the tester
      When the DUT is told to authenticate with the second peer
      Then the DUT still uses its PTKSA with the tester

  @STATE-20
  Rule: In an IBSS, the destination of an authentication deletes them too, unless MFP is in use

    Scenario: IBSS STA without MFP deletes its keys when a peer authenticates
      Given the DUT is an IBSS STA using PSK
      And it holds a PTKSA with the tester
      When the tester starts Open System authentication
      Then the DUT no longer uses its PTKSA with the tester

    Scenario: IBSS STA keeps its keys for one peer when another authenticates
      Given the DUT is an IBSS STA using PSK
      And it holds a PTKSA with the tester
      When the second peer authenticates
      Then the DUT still uses its PTKSA with the tester

    Scenario: IBSS STA with MFP keeps its keys when a peer authenticates
      Given the DUT is an IBSS STA using PSK with MFP
      And it holds a PTKSA with the tester
      When the tester starts Open System authentication
      Then the DUT still uses its PTKSA with the tester
