Feature: Frames that the state does not allow
  In an infrastructure BSS such a frame is discarded, and its sender is told which state it is in
  (10.3.4.1, 10.3.5.1).

  For an AP, "a peer within its BSS" is the tester. A non-AP STA is bound only while it is in a
  BSS, so there it is a second peer whose frames carry that BSSID: a stranger for State 1, and the
  AP that the DUT has just left for State 2. A control frame carries no BSSID and is sent to APs only.

  A discard shows only for a frame that would otherwise be answered or delivered. The other frames
  are judged by the Deauthentication or Disassociation that they draw. A DMG DTS has no TA, so it
  has no sender to answer.

  @CLASS-07
  Rule: A non-DMG STA discards a Class 2 or Class 3 frame from a peer in State 1

    Scenario Outline: <role> in State 1 discards <addressing> addressed <frame>
      Given the DUT's role is <role>
      And a peer within its BSS is in State 1
      When the peer sends the <addressing> addressed <frame> frame
      Then the DUT discards it
      But the DUT acts on the same frame from an associated peer

      Examples:
        | role | addressing   | frame    |
        | AP   | individually | Data     |
        | AP   | individually | QoS Data |
        | STA  | individually | Data     |
        | STA  | individually | QoS Data |
        | STA  | group        | Data     |
        | STA  | group        | QoS Data |

    Scenario Outline: <role> in State 1 does not serve the <frame>
      Given the DUT's role is <role>
      And a peer within its BSS is in State 1
      When the peer sends an individually addressed <frame> frame
      Then the DUT discards it

      Examples:
        | role | frame                     |
        | AP   | Association Request       |
        | AP   | Reassociation Request     |
        | AP   | ADDBA Request             |
        | AP   | Radio Measurement Request |
        | AP   | Link Measurement Request  |
        | AP   | SA Query Request          |
        | AP   | PS-Poll                   |
        | AP   | BlockAckReq               |
        | STA  | ADDBA Request             |
        | STA  | Radio Measurement Request |
        | STA  | Link Measurement Request  |
        | STA  | SA Query Request          |

    Scenario Outline: <role> in State 1 gains no association from <addressing> addressed Class 2 frames
      Given the DUT's role is <role>
      And a peer within its BSS is in State 1
      When the peer sends each of these frames, <addressing> addressed
        | Disassociation         |
        | Association Request    |
        | Association Response   |
        | Reassociation Request  |
        | Reassociation Response |
      And the peer sends an individually addressed QoS Data frame
      Then the DUT discards them

      Examples:
        | role | addressing   |
        | AP   | individually |
        | AP   | group        |
        | STA  | individually |
        | STA  | group        |

    Scenario Outline: <role> in State 1 acts on no group addressed frame
      Given the DUT's role is <role>
      And a peer within its BSS is in State 1
      When the peer sends each of these frames, group addressed
        | Association Request       |
        | Reassociation Request     |
        | Data                      |
        | QoS Data                  |
        | ADDBA Request             |
        | ADDTS Request             |
        | Radio Measurement Request |
        | SA Query Request          |
      Then the DUT discards them

      Examples:
        | role |
        | AP   |
        | STA  |

  @CLASS-08
  Rule: If that frame was individually addressed, the STA sends its sender a Deauthentication

    Scenario Outline: <role> in State 1 answers <frame> with a Deauthentication
      Given the DUT's role is <role>
      And a peer within its BSS is in State 1
      When the peer sends an individually addressed <frame> frame
      Then the DUT sends the peer a Deauthentication

      Examples: Class 2
        | role | frame                  |
        | AP   | Association Request    |
        | AP   | Association Response   |
        | AP   | Reassociation Request  |
        | AP   | Reassociation Response |
        | AP   | Disassociation         |
        | STA  | Association Request    |
        | STA  | Association Response   |
        | STA  | Reassociation Request  |
        | STA  | Reassociation Response |
        | STA  | Disassociation         |

      Examples: Class 3
        | role | frame                     |
        | AP   | Data                      |
        | AP   | QoS Data                  |
        | AP   | Null                      |
        | AP   | QoS Null                  |
        | AP   | ADDBA Request             |
        | AP   | Radio Measurement Request |
        | AP   | Link Measurement Request  |
        | AP   | SA Query Request          |
        | AP   | Action No Ack             |
        | AP   | PS-Poll                   |
        | AP   | BlockAckReq               |
        | AP   | BlockAck                  |
        | STA  | Data                      |
        | STA  | QoS Data                  |
        | STA  | Null                      |
        | STA  | QoS Null                  |
        | STA  | ADDBA Request             |
        | STA  | Radio Measurement Request |
        | STA  | Link Measurement Request  |
        | STA  | SA Query Request          |
        | STA  | Action No Ack             |

    Scenario Outline: <role> in State 1 owes no Deauthentication for group addressed frames
      One that comes all the same is a warning, as a STA may deauthenticate a peer for any reason.

      Given the DUT's role is <role>
      And a peer within its BSS is in State 1
      When the peer sends each of these frames, group addressed
        | Association Request       |
        | Association Response      |
        | Reassociation Request     |
        | Reassociation Response    |
        | Disassociation            |
        | Data                      |
        | QoS Data                  |
        | Null                      |
        | QoS Null                  |
        | ADDBA Request             |
        | ADDTS Request             |
        | Radio Measurement Request |
        | Action No Ack             |
      Then the DUT owes the peer no reply

      Examples:
        | role |
        | AP   |
        | STA  |

  @CLASS-09
  Rule: A STA, DMG or not, discards a Class 3 frame from a peer in State 2

    Scenario Outline: <role> in State 2 discards <addressing> addressed <frame>
      Given the DUT's role is <role>
      And a peer within its BSS is in State 2
      When the peer sends the <addressing> addressed <frame> frame
      Then the DUT discards it
      But the DUT acts on the same frame from an associated peer

      Examples:
        | role    | addressing   | frame    |
        | AP      | individually | Data     |
        | AP      | individually | QoS Data |
        | STA     | individually | Data     |
        | STA     | individually | QoS Data |
        | STA     | group        | Data     |
        | STA     | group        | QoS Data |
        | DMG AP  | individually | QoS Data |
        | DMG STA | individually | QoS Data |
        | DMG STA | group        | QoS Data |

    Scenario Outline: <role> in State 2 does not serve the <frame>
      Given the DUT's role is <role>
      And a peer within its BSS is in State 2
      When the peer sends an individually addressed <frame> frame
      Then the DUT discards it

      Examples:
        | role    | frame                     |
        | AP      | ADDBA Request             |
        | AP      | Radio Measurement Request |
        | AP      | Link Measurement Request  |
        | AP      | SA Query Request          |
        | AP      | PS-Poll                   |
        | AP      | BlockAckReq               |
        | STA     | ADDBA Request             |
        | STA     | Radio Measurement Request |
        | STA     | Link Measurement Request  |
        | STA     | SA Query Request          |
        | DMG AP  | ADDBA Request             |
        | DMG AP  | ADDTS Request             |
        | DMG AP  | BlockAckReq               |
        | DMG AP  | Poll                      |
        | DMG STA | ADDBA Request             |
        | DMG STA | ADDTS Request             |

    Scenario: AP using 802.1X does not serve an EAPOL-Start in State 2
      Given the DUT is an AP using its own RSNA
      And its links have 802.1X
      And it is in State 2 with the tester
      When the tester sends an EAPOL-Start frame
      Then the DUT discards it

    Scenario Outline: <role> in State 5 discards data under the keys of its FILS authentication
      The drafts do not say what State 5 does with a Class 3 frame. It is treated like State 2.

      Given the DUT's role is <role>, using FILS-SHA256
      And it is in State 5 with the tester
      And the tester already protects its frames with the keys of that authentication
      When the tester sends an individually addressed QoS Data frame
      Then the DUT discards it
      But the DUT acts on the same frame from an associated peer

      Examples:
        | role |
        | AP   |
        | STA  |

    Scenario: AP in State 5 does not serve the ADDBA Request
      Given the DUT is an AP using FILS-SHA256
      And it is in State 5 with the tester
      When the tester sends an individually addressed ADDBA Request frame
      Then the DUT discards it

    Scenario Outline: <role> in State 2 acts on no group addressed frame
      Given the DUT's role is <role>
      And a peer within its BSS is in State 2
      When the peer sends each of these frames, group addressed
        | Data                      |
        | QoS Data                  |
        | ADDBA Request             |
        | ADDTS Request             |
        | Radio Measurement Request |
        | SA Query Request          |
      Then the DUT discards them

      Examples:
        | role    |
        | AP      |
        | STA     |
        | DMG AP  |
        | DMG STA |

  @CLASS-10
  Rule: If that frame was individually addressed, the STA sends its sender a Disassociation

    Scenario Outline: <role> in State 2 answers <frame> with a Disassociation
      Given the DUT's role is <role>
      And a peer within its BSS is in State 2
      When the peer sends an individually addressed <frame> frame
      Then the DUT sends the peer a Disassociation

      Examples: Non-DMG
        | role | frame                     |
        | AP   | Data                      |
        | AP   | QoS Data                  |
        | AP   | Null                      |
        | AP   | QoS Null                  |
        | AP   | ADDBA Request             |
        | AP   | Radio Measurement Request |
        | AP   | Link Measurement Request  |
        | AP   | SA Query Request          |
        | AP   | Action No Ack             |
        | AP   | PS-Poll                   |
        | AP   | BlockAckReq               |
        | AP   | BlockAck                  |
        | STA  | Data                      |
        | STA  | QoS Data                  |
        | STA  | Null                      |
        | STA  | QoS Null                  |
        | STA  | ADDBA Request             |
        | STA  | Radio Measurement Request |
        | STA  | Link Measurement Request  |
        | STA  | SA Query Request          |
        | STA  | Action No Ack             |

      Examples: DMG
        | role    | frame          |
        | DMG AP  | QoS Data       |
        | DMG AP  | QoS Null       |
        | DMG AP  | ADDBA Request  |
        | DMG AP  | ADDTS Request  |
        | DMG AP  | ADDTS Response |
        | DMG AP  | DELTS          |
        | DMG AP  | Action No Ack  |
        | DMG AP  | BlockAckReq    |
        | DMG AP  | BlockAck       |
        | DMG AP  | Poll           |
        | DMG AP  | SPR            |
        | DMG STA | QoS Data       |
        | DMG STA | QoS Null       |
        | DMG STA | ADDBA Request  |
        | DMG STA | ADDTS Request  |
        | DMG STA | Action No Ack  |

    Scenario Outline: AP in State 5 answers <frame> with a Disassociation
      Given the DUT is an AP using FILS-SHA256
      And a peer within its BSS is in State 5
      When the peer sends an individually addressed <frame> frame
      Then the DUT sends the peer a Disassociation

      Examples:
        | frame    |
        | QoS Data |
        | Null     |
        | PS-Poll  |

    Scenario Outline: <role> in State 2 owes no Disassociation for group addressed frames
      One that comes all the same is a warning, as a STA may disassociate a peer for any reason.

      Given the DUT's role is <role>
      And a peer within its BSS is in State 2
      When the peer sends each of these frames, group addressed
        | Data                      |
        | QoS Data                  |
        | Null                      |
        | QoS Null                  |
        | ADDBA Request             |
        | ADDTS Request             |
        | Radio Measurement Request |
        | Action No Ack             |
      Then the DUT owes the peer no reply

      Examples:
        | role    |
        | AP      |
        | STA     |
        | DMG AP  |
        | DMG STA |
