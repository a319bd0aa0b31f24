Feature: Association, reassociation and disassociation
  How the procedures of 10.3.5.1 move the state.

  @STATE-13
  Rule: Association that succeeds gives State 3 while an RSNA is pending, and State 4 otherwise

    Scenario Outline: <role> using <security> moves to State <state> on association
      Given the DUT's role is <role>, using <security>
      And it is in State 2 with the tester
      When the tester associates
      Then the DUT is in State <state> with the tester

      Examples:
        | role   | security     | state |
        | AP     | no security  | 4     |
        | AP     | Shared Key   | 4     |
        | AP     | PSK          | 3     |
        | DMG AP | no security  | 4     |
        | DMG AP | PSK          | 3     |
        | AP     | its own RSNA | 3     |

    Scenario Outline: <role> using <security> moves to State <state> when its AP accepts it
      Given the DUT is a <role> using <security>
      When the DUT associates with the tester
      Then the DUT is in State <state> with the tester

      Examples:
        | role    | security     | state |
        | STA     | no security  | 4     |
        | STA     | Shared Key   | 4     |
        | STA     | PSK          | 3     |
        | DMG STA | no security  | 4     |
        | DMG STA | PSK          | 3     |
        | STA     | its own RSNA | 3     |

    Scenario Outline: <role> using <security> moves from State 3 to 4 with the RSNA
      Given the DUT's role is <role>, using <security>
      And it is in State 3 with the tester
      When the 4-way handshake completes
      Then the DUT is in State 4 with the tester, with its RSNA established

      Examples:
        | role    | security     |
        | AP      | PSK          |
        | AP      | PSK with MFP |
        | AP      | FT           |
        | STA     | PSK          |
        | STA     | PSK with MFP |
        | DMG AP  | PSK          |
        | DMG STA | PSK          |
        | AP      | its own RSNA |
        | STA     | its own RSNA |

    Scenario: AP using SAE moves to State 3 on association by a cached PMKSA
      Given the DUT is an AP using SAE
      And it shares an SAE PMKSA with the tester
      When the tester associates by its cached PMKSA
      Then the DUT is in State 3 with the tester

    Scenario Outline: <role> using 802.1X does not reach State 4 when EAP fails
      Given the DUT's role is <role>, using its own RSNA
      And its links have 802.1X
      When the DUT and the tester associate, and the server rejects the EAP authentication
      Then no data passes between them, though it does once the server accepts

      Examples:
        | role |
        | AP   |
        | STA  |

    Scenario: AP stays in State 2 when it refuses an association
      Given the DUT is an AP
      And it is in State 2 with the tester
      When the tester fails to associate, naming another SSID
      Then the DUT is in State 2 with the tester

    Scenario: PCP serves a Class 3 request after association
      Given the DUT is a PCP
      And it supports traffic streams
      And the tester associates
      When the tester sends an individually addressed ADDTS Request frame
      Then the DUT acts on it

  @STATE-14
  Rule: Reassociation that succeeds gives State 3 or 4 with the new AP, and State 2 with the old

    Scenario Outline: <role> using <security> moves from State <before> to <after> on reassociation
      Given the DUT's role is <role>, using <security>
      And it is in State <before> with the tester
      When the tester reassociates from <old AP>
      Then the DUT is in State <after> with the tester

      Examples:
        | role   | security     | before | old AP       | after |
        | AP     | no security  | 2      | another AP   | 4     |
        | AP     | PSK          | 2      | another AP   | 3     |
        | AP     | no security  | 4      | this same AP | 4     |
        | AP     | PSK          | 4      | this same AP | 3     |
        | DMG AP | no security  | 2      | another AP   | 4     |
        | AP     | its own RSNA | 2      | another AP   | 3     |
        | AP     | its own RSNA | 4      | this same AP | 3     |

    Scenario Outline: <role> using <security> is in State <state> with the AP that it roams to
      Given the DUT is a <role> using <security>
      And it is in State 4 with the tester
      When the DUT reassociates with the second peer
      Then the DUT is in State <state> with the second peer

      Examples:
        | role    | security    | state |
        | STA     | no security | 4     |
        | STA     | PSK         | 3     |
        | DMG STA | no security | 4     |

    Scenario: STA using its own RSNA reaches State 4 with the AP that it roams to
      Given the DUT is a STA using its own RSNA
      And it is in State 4 with the tester
      When the DUT reassociates with the second peer, and sets up any keys
      Then the DUT is in State 4 with the second peer

    Scenario Outline: AP using <security> is in State 4 after a fast BSS transition from <old AP>
      Given the DUT is an AP using <security>
      And it is in State <before> with the tester
      When the tester makes a fast BSS transition from <old AP>
      Then the DUT is in State 4 with the tester

      Examples:
        | security | before | old AP       |
        | FT       | 1      | another AP   |
        | FT-SAE   | 4      | this same AP |

    Scenario Outline: STA using <security> is in State 4 after a fast BSS transition, and on its return
      Given the DUT is a STA using <security>
      And it is in State 4 with the tester
      When the DUT makes a fast BSS transition to the second peer
      Then the DUT is in State 4 with the second peer
      When the DUT makes a fast BSS transition to the tester
      Then the DUT is in State 4 with the tester

      Examples:
        | security |
        | FT       |
        | FT-SAE   |

    Scenario: STA is still in State 4 after it has reassociated with its own AP
      Given the DUT is a STA
      And it is in State 4 with the tester
      When the DUT renews its association with the tester
      Then the DUT is in State 4 with the tester

    Scenario Outline: <role> exchanges no more Class 3 frames with the AP that it left
      Given the DUT is a <role>
      And it is in State 4 with the tester
      And the DUT reassociates with the second peer
      When traffic for the tester is queued at the DUT
      And the tester, now naming the new BSS, sends an individually addressed QoS Data frame
      Then the DUT discards it
      And the DUT sends the tester no Class 3 frame

      Examples:
        | role    |
        | STA     |
        | DMG STA |

    Scenario: STA is still authenticated with the AP that it left
      Given the DUT is a STA
      And it is in State 4 with the tester
      And the DUT reassociates with the second peer
      When the tester, now naming the new BSS, sends an individually addressed Disassociation frame
      Then the DUT sends the tester no Deauthentication or Disassociation
      But the same frame draws one once the tester has deauthenticated

  @STATE-15
  Rule: Reassociation that fails, outside State 1, changes no state
    In the published edition State 4 may also fall to State 3.

    Scenario Outline: <role> using <security> stays in State <state> when it refuses a reassociation
      Given the DUT's role is <role>, using <security>
      And it is in State <state> with the tester
      When the tester fails to reassociate, naming another SSID
      Then the DUT is still in State <state> with the tester, as the edition has it

      Examples:
        | role   | security     | state |
        | AP     | no security  | 2     |
        | AP     | PSK          | 3     |
        | AP     | no security  | 4     |
        | AP     | PSK          | 4     |
        | DMG AP | no security  | 4     |
        | AP     | its own RSNA | 2     |
        | AP     | its own RSNA | 3     |
        | AP     | its own RSNA | 4     |

    Scenario: STA stays in State 4 when its own AP refuses a reassociation
      Given the DUT is a STA
      And it is in State 4 with the tester
      When the DUT fails to reassociate with the tester
      Then the DUT is still in State 4 with the tester, as the edition has it

    Scenario: STA does not count itself associated with a new AP that refuses it
      Given the DUT is a STA
      And it is in State 4 with the tester
      When the DUT fails to reassociate with the second peer
      And traffic for the second peer is queued at the DUT
      Then the DUT sends the second peer no Class 3 frame

  @STATE-16
  Rule: A STA reassociates only while it is associated in the same ESS

    Background:
      Given the DUT is a STA

    Scenario: STA that was never associated does not reassociate
      When the DUT associates with the tester
      Then its request was an Association Request

    Scenario Outline: STA does not reassociate after its AP <acts>
      Given it is in State 4 with the tester
      When the tester <acts>
      And the DUT associates with the tester
      Then its request was an Association Request

      Examples:
        | acts            |
        | deauthenticates |
        | disassociates   |

    Scenario: STA does not reassociate after it has deauthenticated its AP
      Given it is in State 4 with the tester
      When the DUT is told to send the tester a Deauthentication
      And the DUT associates with the tester
      Then its request was an Association Request

    Scenario: STA does not reassociate into another ESS
      Given it is in State 4 with the tester
      And the second peer is an AP of another ESS
      When the DUT associates with the second peer
      Then its request was an Association Request

    Scenario Outline: STA is still associated when it reassociates with <AP>
      Given it is in State 4 with the tester
      When the DUT is told to reassociate with <peer>
      Then any Reassociation Request to <peer> comes during that association, and names its AP

      Examples:
        | AP         | peer            |
        | its own AP | the tester      |
        | another AP | the second peer |

  @STATE-17
  Rule: Disassociation by either side gives State 2, and Class 3 frames need a new association

    Scenario Outline: <role> using <security> goes from State <before> to <after> when disassociated
      Given the DUT's role is <role>, using <security>
      And it is in State <before> with the tester
      When the tester disassociates
      Then the DUT is in State <after> with the tester

      Examples:
        | role   | security     | before | after |
        | AP     | no security  | 1      | 1     |
        | AP     | no security  | 2      | 2     |
        | AP     | PSK          | 3      | 2     |
        | AP     | no security  | 4      | 2     |
        | AP     | PSK          | 4      | 2     |
        | AP     | PSK with MFP | 4      | 2     |
        | DMG AP | no security  | 4      | 2     |
        | AP     | its own RSNA | 1      | 1     |
        | AP     | its own RSNA | 2      | 2     |
        | AP     | its own RSNA | 3      | 2     |
        | AP     | its own RSNA | 4      | 2     |

    Scenario Outline: <role> using <security> goes from State <state> to 2 when it disassociates
      Given the DUT's role is <role>, using <security>
      And it is in State <state> with the tester
      When the DUT is told to send the tester a Disassociation
      Then the DUT is in State 2 with the tester

      Examples:
        | role   | security     | state |
        | AP     | PSK          | 3     |
        | AP     | no security  | 4     |
        | DMG AP | no security  | 4     |
        | AP     | its own RSNA | 3     |
        | AP     | its own RSNA | 4     |

    Scenario Outline: <role> using <security> in State <state> needs a new association once <event>
      A STA in State 2 may authenticate again, so from outside it can look like one in State 1.

      Given the DUT is a <role> using <security>
      And it is in State <state> with the tester
      When <event>
      Then the DUT is in State 1 or 2 with the tester

      Examples:
        | role    | security     | state | event                                               |
        | STA     | PSK          | 3     | the tester disassociates                            |
        | STA     | no security  | 4     | the tester disassociates                            |
        | STA     | PSK with MFP | 4     | the tester disassociates                            |
        | DMG STA | no security  | 4     | the tester disassociates                            |
        | STA     | no security  | 4     | the tester broadcasts a Disassociation              |
        | STA     | no security  | 4     | the DUT is told to send the tester a Disassociation |
        | STA     | its own RSNA | 3     | the tester disassociates                            |
        | STA     | its own RSNA | 4     | the tester disassociates                            |
        | STA     | its own RSNA | 4     | the tester broadcasts a Disassociation              |
        | STA     | its own RSNA | 4     | the DUT is told to send the tester a Disassociation |

    Scenario: DMG AP leaves State 3 by a teardown when it gives a handshake up
      Given the DUT is a DMG AP using PSK
      And it is in State 3 with the tester
      And it has given up the 4-way handshake, which the tester left unanswered
      Then the DUT has left State 3 if, and only if, it has told the tester so

    Scenario: STA in State 1 is not raised to State 2 by a Disassociation
      Given the DUT is a STA
      And it is in State 1 with the tester
      When the tester disassociates
      Then the DUT is still in State 1 with the tester

    Scenario: PCP serves no Class 3 request after a Disassociation
      Given the DUT is a PCP
      And it supports traffic streams
      And it is in State 4 with the tester
      When the tester disassociates
      And the tester sends an individually addressed ADDTS Request frame
      Then the DUT discards it
      But the DUT acts on the same frame from an associated peer

    Scenario: AP takes a new association, without a new authentication, after a Disassociation
      Given the DUT is an AP
      And one authentication serves it for several associations
      And it is in State 4 with the tester
      When the tester disassociates
      And the tester associates, and sets up any keys
      Then the DUT is in State 4 with the tester

    Scenario Outline: <role> using MFP does not receive an unprotected Disassociation
      Given the DUT's role is <role>, using PSK with MFP
      And it is in State 4 with the tester
      When the tester disassociates without protecting the frame
      Then the DUT is still in State 4 with the tester

      Examples:
        | role |
        | AP   |
        | STA  |

    Scenario Outline: <role> using its own RSNA does not receive an unprotected Disassociation
      Given the DUT's role is <role>, using its own RSNA
      And its links have MFP
      And it is in State 4 with the tester
      When the tester disassociates without protecting the frame
      Then the DUT is still in State 4 with the tester

      Examples:
        | role |
        | AP   |
        | STA  |
