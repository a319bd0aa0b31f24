Feature: The three frame classes
  The state decides which classes may pass between two STAs, and the kind of BSS decides the class
  of some frames (10.3.3). For a non-AP DUT, "a peer within its BSS" is its AP in States 3 and 4,
  and a second peer whose frames carry that AP's BSSID in States 1 and 2.

  @CLASS-01
  Rule: Each listed frame has the class that the table gives it for the kind of BSS
    A class shows in the lowest state that lets the frame pass. That an infrastructure BSS keeps a
    frame out below that state is judged under CLASS-07 to CLASS-10.

    Scenario Outline: <role> in State 2 takes <frame> for a Class 2 frame
      Given the DUT is <a> <role>
      And a peer within its BSS is in State 2
      When the peer sends an individually addressed <frame> frame
      Then the DUT sends the peer no Deauthentication or Disassociation

      Examples:
        | a  | role   | frame                  |
        | an | AP     | Association Request    |
        | an | AP     | Association Response   |
        | an | AP     | Reassociation Request  |
        | an | AP     | Reassociation Response |
        | an | AP     | Disassociation         |
        | a  | STA    | Association Request    |
        | a  | STA    | Association Response   |
        | a  | STA    | Reassociation Request  |
        | a  | STA    | Reassociation Response |
        | a  | STA    | Disassociation         |
        | a  | DMG AP | Association Request    |
        | a  | DMG AP | Reassociation Request  |
        | a  | DMG AP | Disassociation         |

    Scenario Outline: <role> using <security> lets Class 3 frames pass in State <state>
      Given the DUT is <a> <role> using <security>
      And it is in State <state> with the tester
      When the tester sends each of these frames, individually addressed
        | Data                      |
        | QoS Data                  |
        | Null                      |
        | QoS Null                  |
        | ADDBA Request             |
        | Radio Measurement Request |
        | Link Measurement Request  |
        | SA Query Request          |
        | Action No Ack             |
        | ADDTS Request             |
        | ADDTS Response            |
        | DELTS                     |
        | BlockAckReq               |
        | BlockAck                  |
      Then the DUT sends the tester no Deauthentication or Disassociation

      Examples:
        | a  | role    | security    | state |
        | an | AP      | PSK         | 3     |
        | an | AP      | no security | 4     |
        | a  | STA     | PSK         | 3     |
        | a  | STA     | no security | 4     |
        | a  | DMG AP  | PSK         | 3     |
        | a  | DMG AP  | no security | 4     |
        | a  | DMG STA | PSK         | 3     |
        | a  | DMG STA | no security | 4     |

    Scenario Outline: <role> lets <frame> pass in State 4
      Given the DUT is <a> <role>
      And it is in State 4 with the tester
      When the tester sends an individually addressed <frame> frame
      Then the DUT sends the tester no Deauthentication or Disassociation

      Examples:
        | a  | role    | frame   |
        | an | AP      | PS-Poll |
        | a  | DMG AP  | SPR     |
        | a  | DMG AP  | DMG DTS |
        | a  | DMG STA | Poll    |
        | a  | DMG STA | DMG DTS |

    Scenario Outline: Data is Class 1 for <a> <role>
      Given the DUT is <a> <role>
      And the tester takes part in its BSS
      When the tester sends an individually addressed QoS Data frame
      Then the DUT acts on it

      Examples:
        | a  | role     |
        | an | IBSS STA |
        | a  | PCP      |

    Scenario Outline: <role> without RSNA lets block ack and Action frames pass unassociated
      Given the DUT is <a> <role>
      And the tester takes part in its BSS
      When the tester sends each of these frames, individually addressed
        | BlockAckReq      |
        | BlockAck         |
        | ADDBA Request    |
        | SA Query Request |
        | Action No Ack    |
        | Null             |
      Then the DUT sends the tester no Deauthentication or Disassociation

      Examples:
        | a  | role     |
        | an | IBSS STA |
        | a  | PCP      |

    Scenario: Data is Class 1 in a PBSS with RSNA too
      Without keys it cannot be delivered, but it must not be met like a Class 3 frame.

      Given the DUT is a PCP using PSK
      When the tester sends an individually addressed QoS Data frame
      Then the DUT sends the tester no Deauthentication or Disassociation

    Scenario: Data is Class 3 in an MBSS
      Given the DUT is a mesh STA
      And the tester takes part in its BSS
      When the tester sends an individually addressed QoS Data frame
      Then the DUT discards it
      But the DUT acts on the same frame from an associated peer

    Scenario: Data is Class 1 between peers that use DLS
      Given the DUT is a STA
      And it supports DLS
      And a peer within its BSS is in State 1
      And the AP has set up a direct link between them
      When the peer sends an individually addressed QoS Data frame
      Then the DUT acts on it
      And the DUT sends the peer no Deauthentication or Disassociation

    Scenario Outline: <frame> is Class 1 for <a> <role> using <security>
      Given the DUT is <a> <role> using <security>
      And it supports <feature>
      And the tester takes part in its BSS
      When the tester sends an individually addressed <frame> frame
      Then the DUT acts on it

      Examples:
        | a  | role     | security    | frame                    | feature            |
        | an | IBSS STA | no security | ADDBA Request            | block ack setup    |
        | an | IBSS STA | no security | BlockAckReq              | block ack requests |
        | an | IBSS STA | no security | Link Measurement Request | link measurement   |
        | a  | PCP      | no security | ADDBA Request            | block ack setup    |
        | a  | PCP      | no security | BlockAckReq              | block ack requests |
        | a  | PCP      | PSK         | Link Measurement Request | link measurement   |
        | a  | DMG AP   | no security | Link Measurement Request | link measurement   |

    Scenario Outline: <frame> is Class 3 for <a> <role> using <security>
      Given the DUT is <a> <role> using <security>
      And it supports <feature>
      And the tester takes part in its BSS
      When the tester sends an individually addressed <frame> frame
      Then the DUT discards it
      But the DUT acts on the same frame from an associated peer

      Examples:
        | a  | role     | security    | frame                    | feature            |
        | a  | PCP      | no security | ADDTS Request            | traffic streams    |
        | a  | PCP      | PSK         | ADDTS Request            | traffic streams    |
        | a  | PCP      | PSK         | ADDBA Request            | block ack setup    |
        | a  | PCP      | PSK         | BlockAckReq              | block ack requests |
        | a  | mesh STA | no security | ADDBA Request            | block ack setup    |
        | a  | mesh STA | no security | BlockAckReq              | block ack requests |
        | an | AP       | no security | Link Measurement Request | link measurement   |

  @CLASS-02
  Rule: Class 1 frames pass in every state, and draw no Deauthentication or Disassociation

    Scenario Outline: <role> in State <state> tolerates individually addressed Class 1 frames
      Given the DUT is <a> <role> using <security>
      And a peer within its BSS is in State <state>
      When the peer sends each of these frames, individually addressed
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
      Then the DUT sends the peer no Deauthentication or Disassociation

      Examples:
        | a  | role | security    | state |
        | an | AP   | no security | 1     |
        | an | AP   | no security | 2     |
        | an | AP   | PSK         | 3     |
        | an | AP   | no security | 4     |
        | a  | STA  | no security | 1     |
        | a  | STA  | no security | 2     |
        | a  | STA  | PSK         | 3     |
        | a  | STA  | no security | 4     |

    Scenario Outline: <role> in State <state> tolerates group addressed Class 1 frames
      Given the DUT is <a> <role> using <security>
      And a peer within its BSS is in State <state>
      When the peer sends each of these frames, group addressed
        | CF-End                |
        | CF-End+CF-Ack         |
        | Probe Request         |
        | Probe Response        |
        | Beacon                |
        | FILS Discovery        |
        | ATIM                  |
        | Public Action         |
        | Self-protected Action |
      Then the DUT sends the peer no Deauthentication or Disassociation

      Examples:
        | a  | role | security    | state |
        | an | AP   | no security | 1     |
        | an | AP   | no security | 2     |
        | an | AP   | PSK         | 3     |
        | an | AP   | no security | 4     |
        | a  | STA  | no security | 1     |
        | a  | STA  | no security | 2     |
        | a  | STA  | PSK         | 3     |
        | a  | STA  | no security | 4     |

    Scenario Outline: <role> in State <state> tolerates the Class 1 frames of a DMG BSS
      Given the DUT is <a> <role> using <security>
      And a peer within its BSS is in State <state>
      When the peer sends each of these frames, individually addressed
        | RTS                      |
        | DMG CTS                  |
        | Ack                      |
        | Grant                    |
        | Grant Ack                |
        | SSW                      |
        | SSW-Feedback             |
        | SSW-Ack                  |
        | CF-End                   |
        | DMG Beacon               |
        | Probe Request            |
        | Probe Response           |
        | ATIM                     |
        | Public Action            |
        | Self-protected Action    |
        | Unprotected DMG Action   |
        | Link Measurement Request |
        | Link Measurement Report  |
      Then the DUT sends the peer no Deauthentication or Disassociation

      Examples:
        | a | role    | security    | state |
        | a | DMG AP  | no security | 2     |
        | a | DMG AP  | PSK         | 3     |
        | a | DMG AP  | no security | 4     |
        | a | DMG STA | no security | 2     |
        | a | DMG STA | PSK         | 3     |
        | a | DMG STA | no security | 4     |
        | a | PCP     | no security | 2     |
        | a | PCP     | PSK         | 3     |

    Scenario Outline: <role> tolerates <addressing> addressed Class 1 frames
      Given the DUT is <a> <role>
      And the tester takes part in its BSS
      When the tester sends each of these frames, <addressing> addressed
        | RTS                   |
        | CF-End                |
        | Probe Request         |
        | Probe Response        |
        | ATIM                  |
        | Public Action         |
        | Self-protected Action |
      Then the DUT sends the tester no Deauthentication or Disassociation

      Examples:
        | a  | role     | addressing   |
        | an | IBSS STA | individually |
        | an | IBSS STA | group        |
        | a  | mesh STA | individually |
        | a  | mesh STA | group        |
        | a  | PBSS STA | individually |
        | a  | PBSS STA | group        |

    Scenario Outline: <role> in State <state> tolerates <frame>
      These two stand apart because they change the state that the others are sent in.

      Given the DUT is <a> <role> using <security>
      And a peer within its BSS is in State <state>
      When the peer sends an individually addressed <frame> frame
      Then the DUT sends the peer no Deauthentication or Disassociation

      Examples:
        | a  | role | security    | state | frame            |
        | an | AP   | no security | 1     | Authentication   |
        | an | AP   | no security | 2     | Authentication   |
        | an | AP   | PSK         | 3     | Authentication   |
        | an | AP   | no security | 4     | Authentication   |
        | a  | STA  | no security | 1     | Authentication   |
        | a  | STA  | no security | 2     | Authentication   |
        | a  | STA  | PSK         | 3     | Authentication   |
        | a  | STA  | no security | 4     | Authentication   |
        | an | AP   | no security | 1     | Deauthentication |
        | an | AP   | no security | 2     | Deauthentication |
        | an | AP   | PSK         | 3     | Deauthentication |
        | an | AP   | no security | 4     | Deauthentication |
        | a  | STA  | no security | 1     | Deauthentication |
        | a  | STA  | no security | 2     | Deauthentication |
        | a  | STA  | PSK         | 3     | Deauthentication |
        | a  | STA  | no security | 4     | Deauthentication |

    Scenario Outline: AP in State <state> answers a Probe Request
      Given the DUT is an AP using <security>
      And it is in State <state> with the tester
      When the tester sends a group addressed Probe Request frame
      Then the DUT acts on it

      Examples:
        | security    | state |
        | no security | 1     |
        | no security | 2     |
        | PSK         | 3     |
        | no security | 4     |
