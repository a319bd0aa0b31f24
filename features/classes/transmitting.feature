Feature: Frames that a STA must not send
  Each scenario gives the DUT a reason to send such a frame, and then listens (10.3.3).

  @CLASS-03
  Rule: A STA sends Class 2 frames only in State 2 or above

    Scenario Outline: <role> sends no Class 2 frame to a peer that never authenticated
      Given the DUT's role is <role>
      And a peer within its BSS is in State 1
      When the peer sends each of these frames, individually addressed
        | Association Request   |
        | Reassociation Request |
        | Disassociation        |
        | QoS Data              |
        | Null                  |
        | ADDBA Request         |
      Then the DUT sends the peer no Class 2 frame

      Examples:
        | role |
        | AP   |
        | STA  |

    Scenario Outline: <role> sends no Class 2 frame after deauthentication in State <state>
      Given the DUT's role is <role>
      And it is in State <state> with the tester
      When the tester deauthenticates
      And the tester sends each of these frames, individually addressed
        | Association Request   |
        | Reassociation Request |
        | QoS Data              |
      Then the DUT sends the tester no Class 2 frame

      Examples:
        | role | state |
        | AP   | 2     |
        | AP   | 4     |
        | STA  | 2     |
        | STA  | 4     |

    Scenario Outline: STA sends no Class 2 frame to an AP that <answers> its authentication
      Given the DUT is a STA
      And the tester <answers> authentication and accepts association
      When the DUT is told to join the tester
      And the DUT has tried more than once
      Then the DUT sends the tester no Class 2 frame
      But the DUT associates once the tester accepts its authentication

      Examples:
        | answers |
        | refuses |
        | ignores |

    Scenario: AP sends an Association Response only after authentication
      Given the DUT is an AP
      When the tester sends an individually addressed Association Request frame
      Then the DUT sends the tester no Class 2 frame
      But the DUT answers an Association Request once the tester has authenticated

  @CLASS-05
  Rule: A STA sends Class 3 frames only in State 3 or 4

    Scenario Outline: <role> in State <state> sends no Class 3 frame in reply
      Given the DUT's role is <role>
      And a peer within its BSS is in State <state>
      When the peer sends each of these frames, individually addressed
        | Data                      |
        | Null                      |
        | PS-Poll                   |
        | ADDBA Request             |
        | Radio Measurement Request |
        | Link Measurement Request  |
        | SA Query Request          |
        | ADDTS Request             |
        | BlockAckReq               |
      Then the DUT sends the peer no Class 3 frame

      Examples:
        | role | state |
        | AP   | 1     |
        | AP   | 2     |
        | STA  | 1     |
        | STA  | 2     |

    Scenario Outline: <role> in State 2 sends no Class 3 frame in reply to DMG frames
      Given the DUT is a <role>
      And a peer within its BSS is in State 2
      When the peer sends each of these frames, individually addressed
        | QoS Data                  |
        | Poll                      |
        | ADDBA Request             |
        | ADDTS Request             |
        | Radio Measurement Request |
        | SA Query Request          |
        | BlockAckReq               |
      Then the DUT sends the peer no Class 3 frame

      Examples:
        | role    |
        | DMG AP  |
        | DMG STA |
        | PCP     |

    Scenario Outline: <role> in State <state> holds queued traffic back until it is associated
      Given the DUT's role is <role>
      And it is in State <state> with the tester
      When traffic for the tester is queued at the DUT
      Then the DUT sends the tester no Class 3 frame
      But the DUT sends queued traffic once it is associated with the tester

      Examples:
        | role    | state |
        | AP      | 1     |
        | AP      | 2     |
        | STA     | 1     |
        | STA     | 2     |
        | DMG AP  | 2     |
        | DMG STA | 2     |

    Scenario Outline: <role> sends no Class 3 frame after the tester <acts>
      Given the DUT's role is <role>
      And it is in State 4 with the tester
      When the tester <acts>
      And traffic for the tester is queued at the DUT
      And the tester sends an individually addressed ADDBA Request frame
      Then the DUT sends the tester no Class 3 frame

      Examples:
        | role    | acts            |
        | AP      | deauthenticates |
        | AP      | disassociates   |
        | STA     | deauthenticates |
        | STA     | disassociates   |
        | DMG AP  | disassociates   |
        | DMG STA | disassociates   |

    Scenario: STA sends no Class 3 frame to an AP that refuses its association
      Given the DUT is a STA
      When the DUT fails to associate with the tester
      And traffic for the tester is queued at the DUT
      Then the DUT sends the tester no Class 3 frame

    Scenario: Mesh STA sends no Class 3 frame to a neighbor that it has not peered with
      Given the DUT is a mesh STA
      And the tester takes part in its BSS
      When traffic for the tester is queued at the DUT
      And the tester sends an individually addressed ADDBA Request frame
      Then the DUT sends the tester no Class 3 frame

  @CLASS-11
  Rule: In an IBSS a STA sends no Class 2 or Class 3 frame, and ignores any that it receives

    Background:
      Given the DUT is an IBSS STA
      And the tester takes part in its BSS
      And the DUT delivers data from the tester

    Scenario Outline: IBSS STA ignores <addressing> addressed <frame>
      When the tester sends the <addressing> addressed <frame> frame
      Then the DUT ignores it
      And the DUT delivers data from the tester

      Examples:
        | addressing   | frame                  |
        | individually | Association Request    |
        | individually | Association Response   |
        | individually | Reassociation Request  |
        | individually | Reassociation Response |
        | individually | Disassociation         |
        | individually | PS-Poll                |
        | individually | Poll                   |
        | individually | SPR                    |
        | individually | DMG DTS                |
        | group        | Association Request    |
        | group        | Disassociation         |

    Scenario: IBSS STA sends no Class 2 or Class 3 frame
      When traffic for the tester is queued at the DUT
      And the tester sends each of these frames, individually addressed
        | Authentication        |
        | Association Request   |
        | Reassociation Request |
        | PS-Poll               |
        | Deauthentication      |
        | QoS Data              |
      Then the DUT has sent no Class 2 or Class 3 frame
