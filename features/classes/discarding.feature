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
      Given the DUT is <a> <role>
      And a peer within its BSS is in State 1
      When the peer sends the <addressing> addressed <frame> frame
      Then the DUT discards it
      But the DUT acts on the same frame from an associated peer

      Examples:
        | a  | role | addressing   | frame    |
        | an | AP   | individually | Data     |
        | an | AP   | individually | QoS Data |
        | a  | STA  | individually | Data     |
        | a  | STA  | individually | QoS Data |
        | a  | STA  | group        | Data     |
        | a  | STA  | group        | QoS Data |

    Scenario Outline: <role> in State 1 does not serve the <frame>
      Given the DUT is <a> <role>
      And a peer within its BSS is in State 1
      When the peer sends an individually addressed <frame> frame
      Then the DUT discards it

      Examples:
        | a  | role | frame                     |
        | an | AP   | Association Request       |
        | an | AP   | Reassociation Request     |
        | an | AP   | ADDBA Request             |
        | an | AP   | Radio Measurement Request |
        | an | AP   | Link Measurement Request  |
        | an | AP   | SA Query Request          |
        | an | AP   | PS-Poll                   |
        | an | AP   | BlockAckReq               |
        | a  | STA  | ADDBA Request             |
        | a  | STA  | Radio Measurement Request |
        | a  | STA  | Link Measurement Request  |
        | a  | STA  | SA Query Request          |

    Scenario Outline: <role> in State 1 gains no association from <addressing> addressed Class 2 frames
      Given the DUT is <a> <role>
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
        | a  | role | addressing   |
        | an | AP   | individually |
        | an | AP   | group        |
        | a  | STA  | individually |
        | a  | STA  | group        |

    Scenario Outline: <role> in State 1 acts on no group addressed frame
      Given the DUT is <a> <role>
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
        | a  | role |
        | an | AP   |
        | a  | STA  |

  @CLASS-08
  Rule: If that frame was individually addressed, the STA sends its sender a Deauthentication

    Scenario Outline: <role> in State 1 answers <frame> with a Deauthentication
      Given the DUT is <a> <role>
      And a peer within its BSS is in State 1
      When the peer sends an individually addressed <frame> frame
      Then the DUT sends the peer a Deauthentication

      Examples: Class 2
        | a  | role | frame                  |
        | an | AP   | Association Request    |
        | an | AP   | Association Response   |
        | an | AP   | Reassociation Request  |
        | an | AP   | Reassociation Response |
        | an | AP   | Disassociation         |
        | a  | STA  | Association Request    |
        | a  | STA  | Association Response   |
        | a  | STA  | Reassociation Request  |
        | a  | STA  | Reassociation Response |
        | a  | STA  | Disassociation         |

      Examples: Class 3
        | a  | role | frame                     |
        | an | AP   | Data                      |
        | an | AP   | QoS Data                  |
        | an | AP   | Null                      |
        | an | AP   | QoS Null                  |
        | an | AP   | ADDBA Request             |
        | an | AP   | Radio Measurement Request |
        | an | AP   | Link Measurement Request  |
        | an | AP   | SA Query Request          |
        | an | AP   | Action No Ack             |
        | an | AP   | PS-Poll                   |
        | an | AP   | BlockAckReq               |
        | an | AP   | BlockAck                  |
        | a  | STA  | Data                      |
        | a  | STA  | QoS Data                  |
        | a  | STA  | Null                      |
        | a  | STA  | QoS Null                  |
        | a  | STA  | ADDBA Request             |
        | a  | STA  | Radio Measurement Request |
        | a  | STA  | Link Measurement Request  |
        | a  | STA  | SA Query Request          |
        | a  | STA  | Action No Ack             |

    Scenario Outline: <role> in State 1 owes no Deauthentication for group addressed frames
      One that comes all the same is a warning, as a STA may deauthenticate a peer for any reason.

      Given the DUT is <a> <role>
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
        | a  | role |
        | an | AP   |
        | a  | STA  |

  @CLASS-09
  Rule: A STA, DMG or not, discards a Class 3 frame from a peer in State 2

    Scenario Outline: <role> in State 2 discards <addressing> addressed <frame>
      Given the DUT is <a> <role>
      And a peer within its BSS is in State 2
      When the peer sends the <addressing> addressed <frame> frame
      Then the DUT discards it
      But the DUT acts on the same frame from an associated peer

      Examples:
        | a  | role    | addressing   | frame    |
        | an | AP      | individually | Data     |
        | an | AP      | individually | QoS Data |
        | a  | STA     | individually | Data     |
        | a  | STA     | individually | QoS Data |
        | a  | STA     | group        | Data     |
        | a  | STA     | group        | QoS Data |
        | a  | DMG AP  | individually | QoS Data |
        | a  | DMG STA | individually | QoS Data |
        | a  | DMG STA | group        | QoS Data |

    Scenario Outline: <role> in State 2 does not serve the <frame>
      Given the DUT is <a> <role>
      And a peer within its BSS is in State 2
      When the peer sends an individually addressed <frame> frame
      Then the DUT discards it

      Examples:
        | a  | role    | frame                     |
        | an | AP      | ADDBA Request             |
        | an | AP      | Radio Measurement Request |
        | an | AP      | Link Measurement Request  |
        | an | AP      | SA Query Request          |
        | an | AP      | PS-Poll                   |
        | an | AP      | BlockAckReq               |
        | a  | STA     | ADDBA Request             |
        | a  | STA     | Radio Measurement Request |
        | a  | STA     | Link Measurement Request  |
        | a  | STA     | SA Query Request          |
        | a  | DMG AP  | ADDBA Request             |
        | a  | DMG AP  | ADDTS Request             |
        | a  | DMG AP  | BlockAckReq               |
        | a  | DMG AP  | Poll                      |
        | a  | DMG STA | ADDBA Request             |
        | a  | DMG STA | ADDTS Request             |

    Scenario Outline: <role> in State 2 acts on no group addressed frame
      Given the DUT is <a> <role>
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
        | a  | role    |
        | an | AP      |
        | a  | STA     |
        | a  | DMG AP  |
        | a  | DMG STA |

  @CLASS-10
  Rule: If that frame was individually addressed, the STA sends its sender a Disassociation

    Scenario Outline: <role> in State 2 answers <frame> with a Disassociation
      Given the DUT is <a> <role>
      And a peer within its BSS is in State 2
      When the peer sends an individually addressed <frame> frame
      Then the DUT sends the peer a Disassociation

      Examples: Non-DMG
        | a  | role | frame                     |
        | an | AP   | Data                      |
        | an | AP   | QoS Data                  |
        | an | AP   | Null                      |
        | an | AP   | QoS Null                  |
        | an | AP   | ADDBA Request             |
        | an | AP   | Radio Measurement Request |
        | an | AP   | Link Measurement Request  |
        | an | AP   | SA Query Request          |
        | an | AP   | Action No Ack             |
        | an | AP   | PS-Poll                   |
        | an | AP   | BlockAckReq               |
        | an | AP   | BlockAck                  |
        | a  | STA  | Data                      |
        | a  | STA  | QoS Data                  |
        | a  | STA  | Null                      |
        | a  | STA  | QoS Null                  |
        | a  | STA  | ADDBA Request             |
        | a  | STA  | Radio Measurement Request |
        | a  | STA  | Link Measurement Request  |
        | a  | STA  | SA Query Request          |
        | a  | STA  | Action No Ack             |

      Examples: DMG
        | a | role    | frame          |
        | a | DMG AP  | QoS Data       |
        | a | DMG AP  | QoS Null       |
        | a | DMG AP  | ADDBA Request  |
        | a | DMG AP  | ADDTS Request  |
        | a | DMG AP  | ADDTS Response |
        | a | DMG AP  | DELTS          |
        | a | DMG AP  | Action No Ack  |
        | a | DMG AP  | BlockAckReq    |
        | a | DMG AP  | BlockAck       |
        | a | DMG AP  | Poll           |
        | a | DMG AP  | SPR            |
        | a | DMG STA | QoS Data       |
        | a | DMG STA | QoS Null       |
        | a | DMG STA | ADDBA Request  |
        | a | DMG STA | ADDTS Request  |
        | a | DMG STA | Action No Ack  |

    Scenario Outline: <role> in State 2 owes no Disassociation for group addressed frames
      One that comes all the same is a warning, as a STA may disassociate a peer for any reason.

      Given the DUT is <a> <role>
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
        | a  | role    |
        | an | AP      |
        | a  | STA     |
        | a  | DMG AP  |
        | a  | DMG STA |
