Feature: Where FILS has no place
  The note in 8.6.8.38 keeps FILS to infrastructure BSSs outside the 60 GHz band.

  @FILS-08
  Rule: FILS is neither advertised nor used in an IBSS, an MBSS, a PBSS or a DMG BSS

    Scenario Outline: <role> takes no part in FILS
      Given the DUT's role is <role>
      And it supports FILS-SHA256
      And the tester advertises FILS
      And the tester takes part in its BSS
      When the tester asks for FILS authentication all the same
      Then the DUT has neither advertised FILS nor used it

      Examples:
        | role     |
        | IBSS STA |
        | mesh STA |
        | DMG AP   |
        | PCP      |

    Scenario Outline: <role> joins without FILS, although its peer advertises it
      Given the DUT is a <role>
      And it supports FILS-SHA256
      And the tester advertises FILS
      And the tester accepts authentication and accepts association
      When the DUT is told to join the tester
      Then the DUT has neither advertised FILS nor used it
      But the DUT sends traffic that is queued for the tester

      Examples:
        | role     |
        | DMG STA  |
        | PBSS STA |
