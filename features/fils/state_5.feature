Feature: The states of a FILS link
  FILS authentication leads to State 5, and FILS association from there to State 4 (10.3). Where a
  scenario says State 5, the published edition has State 2, which allows the same frames.
  Unless a scenario says otherwise, an AP is reached by ERP and a STA is given a PMKSA.

  @STATE-23
  Rule: FILS authentication that succeeds moves State 1 to State 5

    Scenario Outline: AP <PFS> moves to State 5 on FILS authentication with <secret>
      Given the DUT is an AP using FILS-SHA256 <PFS>
      And it shares <secret> with the tester
      When the tester authenticates
      Then the DUT is in State 5 with the tester

      Examples:
        | PFS               | secret   |
        | without PFS       | a PMKSA  |
        | without PFS       | ERP keys |
        | with PFS group 19 | ERP keys |

    Scenario Outline: STA <PFS> moves to State 5 on FILS authentication with <secret>
      Given the DUT is a STA using FILS-SHA256 <PFS>
      And it shares <secret> with the tester
      And the tester accepts authentication and ignores association
      When the DUT is told to join the tester
      Then the DUT goes on to associate

      Examples:
        | PFS               | secret   |
        | without PFS       | a PMKSA  |
        | without PFS       | ERP keys |
        | with PFS group 19 | a PMKSA  |

  @STATE-24
  Rule: FILS authentication that fails changes no state

    Scenario Outline: AP stays in State <state> after <group>, <PMKID> and <EAP>
      Given the DUT is an AP using FILS-SHA256 <PFS>
      And it is in State <state> with the tester
      When the tester fails to authenticate, offering <group>, <PMKID> and <EAP>
      Then the DUT is still in State <state> with the tester

      Examples:
        | state | PFS               | group                | PMKID            | EAP                                     |
        | 1     | with PFS group 19 | an unsupported group | no PMKID         | an EAP-Initiate that the server accepts |
        | 1     | without PFS       | no group             | an unknown PMKID | no EAP-Initiate                         |
        | 1     | without PFS       | no group             | no PMKID         | an EAP-Initiate that the server rejects |
        | 1     | without PFS       | no group             | no PMKID         | an EAP-Initiate that the server ignores |
        | 5     | without PFS       | no group             | an unknown PMKID | no EAP-Initiate                         |
        | 5     | without PFS       | no group             | no PMKID         | an EAP-Initiate that the server rejects |
        | 4     | without PFS       | no group             | an unknown PMKID | no EAP-Initiate                         |
        | 4     | without PFS       | no group             | no PMKID         | an EAP-Initiate that the server rejects |

    Scenario Outline: STA stays in State 1 when its FILS authentication gets status <status>
      Given the DUT is a STA using FILS-SHA256 <PFS>
      And the tester refuses FILS authentication with status <status>
      When the DUT is told to join the tester
      Then the DUT's next request, after this authentication, is another authentication

      Examples:
        | status | PFS               |
        | 15     | without PFS       |
        | 53     | without PFS       |
        | 77     | with PFS group 19 |

    Scenario: STA stays in State 1 when its FILS authentication gets no answer
      Given the DUT is a STA using FILS-SHA256
      And the tester ignores authentication and accepts association
      When the DUT is told to join the tester
      Then the DUT's next request, after this authentication, is another authentication

    Scenario Outline: STA stays in State 1 when the AP's public key is <wrong>
      Given the DUT is a STA using FILS-SHA256 with PFS group 19
      And the tester answers with a public key that is <wrong>
      When the DUT is told to join the tester
      Then the DUT's next request, after this authentication, is another authentication

      Examples:
        | wrong         |
        | off the curve |
        | all zeros     |

    Scenario: STA stays in State 4 when a new FILS authentication is refused
      Given the DUT is a STA using FILS-SHA256
      And it is in State 4 with the tester
      And the tester refuses FILS authentication with status 53
      When the DUT is told to authenticate with the tester
      Then the DUT is still in State 4 with the tester

  @STATE-25
  Rule: FILS association and reassociation lead straight to State 4

    Scenario Outline: AP using <AKM> <PFS> moves to State 4 on association with <secret>
      Given the DUT is an AP using <AKM> <PFS>
      And it shares <secret> with the tester
      And it is in State 5 with the tester
      When the tester associates
      Then protected data passes both ways with the tester, without a 4-way handshake

      Examples:
        | AKM         | PFS               | secret   |
        | FILS-SHA256 | without PFS       | a PMKSA  |
        | FILS-SHA256 | without PFS       | ERP keys |
        | FILS-SHA384 | without PFS       | a PMKSA  |
        | FILS-SHA384 | without PFS       | ERP keys |
        | FILS-SHA256 | with PFS group 19 | a PMKSA  |
        | FILS-SHA256 | with PFS group 19 | ERP keys |
        | FILS-SHA384 | with PFS group 20 | a PMKSA  |
        | FILS-SHA384 | with PFS group 21 | a PMKSA  |

    Scenario Outline: AP in State <state> is in State 4 after a FILS reassociation from <old AP>
      Given the DUT is an AP using FILS-SHA256
      And it is in State <state> with the tester
      When the tester authenticates
      And the tester reassociates from <old AP>
      Then protected data passes both ways with the tester, without a 4-way handshake

      Examples:
        | state | old AP       |
        | 1     | another AP   |
        | 4     | this same AP |

    Scenario Outline: STA using <AKM> <PFS> moves to State 4 on association with <secret>
      Given the DUT is a STA using <AKM> <PFS>
      And it shares <secret> with the tester
      When the DUT associates with the tester
      Then protected data passes both ways with the tester, without a 4-way handshake

      Examples:
        | AKM         | PFS               | secret   |
        | FILS-SHA256 | without PFS       | a PMKSA  |
        | FILS-SHA256 | without PFS       | ERP keys |
        | FILS-SHA384 | without PFS       | a PMKSA  |
        | FILS-SHA384 | without PFS       | ERP keys |
        | FILS-SHA256 | with PFS group 19 | a PMKSA  |
        | FILS-SHA256 | with PFS group 19 | ERP keys |
        | FILS-SHA384 | with PFS group 20 | a PMKSA  |
        | FILS-SHA384 | with PFS group 21 | a PMKSA  |

    Scenario: STA is in State 4 with the AP that it roams to by FILS
      Given the DUT is a STA using FILS-SHA256
      And it is in State 4 with the tester
      When the DUT reassociates with the second peer
      Then protected data passes both ways with the second peer, without a 4-way handshake

    Scenario: STA has the GTK after a FILS association, without a group key handshake
      Given the DUT is a STA using FILS-SHA256
      When the DUT associates with the tester
      Then protected data passes both ways with the tester, without a 4-way handshake
      And group addressed data passes too, under the GTK of the Association Response

    Scenario: AP takes an association without key confirmation for a failure
      Given the DUT is an AP using FILS-SHA256
      And it is in State 5 with the tester
      Then an association with a wrong Key-Auth gives no State 4, though one with the right one does

    Scenario: STA takes an association without key confirmation for a failure
      Given the DUT is a STA using FILS-SHA256
      Then an association with a wrong Key-Auth gives no State 4, though one with the right one does

  @STATE-26
  Rule: Disassociation outside State 1 puts a FILS STA in State 5
    Only the frames that the state allows are judged, not whether the old keys could serve again.

    Scenario Outline: FILS AP goes from State <before> to <after> when <event>
      Given the DUT is an AP using FILS-SHA256
      And it is in State <before> with the tester
      When <event>
      Then the DUT is in State <after> with the tester

      Examples:
        | before | after | event                                               |
        | 1      | 1     | the tester disassociates                            |
        | 5      | 5     | the tester disassociates                            |
        | 4      | 5     | the tester disassociates                            |
        | 4      | 5     | the DUT is told to send the tester a Disassociation |

    Scenario Outline: FILS STA needs a new association once <event>
      A STA in State 5 may authenticate again, so from outside it can look like one in State 1.

      Given the DUT is a STA using FILS-SHA256
      And it is in State 4 with the tester
      When <event>
      Then the DUT is in State 1 or 5 with the tester

      Examples:
        | event                                               |
        | the tester disassociates                            |
        | the DUT is told to send the tester a Disassociation |

  @CLASS-04
  Rule: State 5 allows Class 1 and Class 2 frames, both ways

    Scenario Outline: <role> in State 5 tolerates Class 1 frames
      Given the DUT's role is <role>, using FILS-SHA256
      And it is in State 5 with the tester
      When the tester sends each of these frames, individually addressed
        | RTS                    |
        | CTS                    |
        | Ack                    |
        | CF-End                 |
        | CF-End+CF-Ack          |
        | Probe Request          |
        | Probe Response         |
        | Beacon                 |
        | FILS Discovery         |
        | ATIM                   |
        | Public Action          |
        | Self-protected Action  |
        | Unprotected DMG Action |
      Then the DUT sends the tester no Deauthentication or Disassociation

      Examples:
        | role |
        | AP   |
        | STA  |

    Scenario Outline: AP in State 5 answers the <frame>
      Given the DUT is an AP using FILS-SHA256
      And it is in State 5 with the tester
      When the tester sends an individually addressed <frame> frame
      Then the DUT acts on it

      Examples:
        | frame          |
        | Probe Request  |
        | Authentication |

    Scenario Outline: <role> in State 5 obeys a Deauthentication
      Given the DUT's role is <role>, using FILS-SHA256
      And it is in State 5 with the tester
      When the tester deauthenticates
      Then the DUT is in State 1 with the tester

      Examples:
        | role |
        | AP   |
        | STA  |

    Scenario Outline: <role> in State 5 sends and receives the Class 2 frames of an association
      Given the DUT's role is <role>, using FILS-SHA256
      And it is in State 5 with the tester
      Then an Association Request and its response pass between them

      Examples:
        | role |
        | AP   |
        | STA  |

    Scenario: AP in State 5 takes a Disassociation as a frame that it may receive
      Given the DUT is an AP using FILS-SHA256
      And it is in State 5 with the tester
      When the tester sends an individually addressed Disassociation frame
      Then the DUT is still in State 5 with the tester

  @CLASS-06
  Rule: A FILS STA sends Class 3 frames only in State 4

    Scenario Outline: <role> in State 5 sends no Class 3 frame in reply
      Given the DUT's role is <role>, using FILS-SHA256
      And it is in State 5 with the tester
      When the tester sends each of these frames, individually addressed
        | Data                      |
        | Null                      |
        | PS-Poll                   |
        | ADDBA Request             |
        | Radio Measurement Request |
        | Link Measurement Request  |
        | SA Query Request          |
        | ADDTS Request             |
        | BlockAckReq               |
      Then the DUT sends the tester no Class 3 frame

      Examples:
        | role |
        | AP   |
        | STA  |

    Scenario Outline: <role> in State 5 holds queued traffic back until it is associated
      Given the DUT's role is <role>, using FILS-SHA256
      And it is in State 5 with the tester
      When traffic for the tester is queued at the DUT
      Then the DUT sends the tester no Class 3 frame
      But the DUT sends queued traffic once it is associated with the tester

      Examples:
        | role |
        | AP   |
        | STA  |

    Scenario Outline: FILS <role> sends no more traffic once the tester <leaves>
      Given the DUT's role is <role>, using FILS-SHA256
      And it is in State 4 with the tester
      When the tester <leaves>
      And traffic for the tester is queued at the DUT
      Then the DUT sends the tester no Class 3 frame

      Examples:
        | role | leaves          |
        | AP   | disassociates   |
        | AP   | deauthenticates |
        | STA  | disassociates   |
        | STA  | deauthenticates |
