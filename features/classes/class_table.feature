Feature: The three frame classes
  The state decides which classes may pass between two STAs, and the kind of BSS decides the class
  of some frames (10.3.3). For a non-AP DUT, "a peer within its BSS" is its AP in States 3 and 4,
  and a second peer whose frames carry that AP's BSSID in States 1 and 2.

  @CLASS-01
  Rule: Each listed frame has the class that the table gives it for the kind of BSS
    A class shows in the lowest state that lets the frame pass. That an infrastructure BSS keeps a
    frame out below that state is judged under CLASS-07 to CLASS-10.

    Scenario Outline: <role> in State 2 takes <frame> for a Class 2 frame
      Given the DUT's role is <role>
      And a peer within its BSS is in State 2
      When the peer sends an individually addressed <frame> frame
      Then the DUT sends the peer no Deauthentication or Disassociation

      Examples:
        | role   | frame                  |
        | AP     | Association Request    |
        | AP     | Association Response   |
        | AP     | Reassociation Request  |
        | AP     | Reassociation Response |
        | AP     | Disassociation         |
        | STA    | Association Request    |
        | STA    | Association Response   |
        | STA    | Reassociation Request  |
        | STA    | Reassociation Response |
        | STA    | Disassociation         |
        | DMG AP | Association Request    |
        | DMG AP | Reassociation Request  |
        | DMG AP | Disassociation         |

    Scenario Outline: <role> using <security> lets Class 3 frames pass in State <state>
      Given the DUT's role is <role>, using <security>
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
        | role    | security     | state |
        | AP      | PSK          | 3     |
        | AP      | no security  | 4     |
        | STA     | PSK          | 3     |
        | STA     | no security  | 4     |
        | DMG AP  | PSK          | 3     |
        | DMG AP  | no security  | 4     |
        | DMG STA | PSK          | 3     |
        | DMG STA | no security  | 4     |
        | AP      | its own RSNA | 3     |
        | AP      | its own RSNA | 4     |
        | STA     | its own RSNA | 3     |
        | STA     | its own RSNA | 4     |

    Scenario Outline: <role> lets <frame> pass in State 4
      Given the DUT's role is <role>
      And it is in State 4 with the tester
      When the tester sends an individually addressed <frame> frame
      Then the DUT sends the tester no Deauthentication or Disassociation

      Examples:
        | role    | frame   |
        | AP      | PS-Poll |
        | DMG AP  | SPR     |
        | DMG AP  | DMG DTS |
        | DMG STA | Poll    |
        | DMG STA | DMG DTS |

    Scenario Outline: Data is Class 1 for the <role>
      Given the DUT's role is <role>, using no security
      And the tester takes part in its BSS
      When the tester sends an individually addressed QoS Data frame
      Then the DUT acts on it

      Examples:
        | role     |
        | IBSS STA |
        | PCP      |

    Scenario Outline: <role> without RSNA lets block ack and Action frames pass unassociated
      Given the DUT's role is <role>, using no security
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
        | role     |
        | IBSS STA |
        | PCP      |

    Scenario: Data is Class 1 in a PBSS with RSNA too
      Without keys it cannot be delivered, but it must not be met like a Class 3 frame.

      Given the DUT is a PCP using PSK
      When the tester sends an individually addressed QoS Data frame
      Then the DUT sends the tester no Deauthentication or Disassociation

    Scenario Outline: <frame> is Class 1 between two STAs of a PBSS that are not its PCP
      Given the DUT is a PBSS STA using no security
      And it supports block ack setup
      And the tester takes part in its BSS
      And the DUT delivers data from the tester
      And the peer is another STA of that BSS
      When the peer sends an individually addressed <frame> frame
      Then the DUT acts on it

      Examples:
        | frame         |
        | QoS Data      |
        | ADDBA Request |

    Scenario: Data is Class 3 in an MBSS
      Given the DUT is a mesh STA
      And the tester takes part in its BSS
      When the tester sends an individually addressed QoS Data frame
      Then the DUT discards it
      But the DUT acts on the same frame from an associated peer

    Scenario: Data is Class 1 between peers that use DLS
      Given the DUT is a STA using no security
      And it supports DLS
      And a peer within its BSS is in State 1
      And the AP has set up a direct link between them
      When the peer sends an individually addressed QoS Data frame
      Then the DUT acts on it
      And the DUT sends the peer no Deauthentication or Disassociation

    Scenario: Action frames stay Class 3 between peers that use DLS
      Given the DUT is a STA
      And it supports DLS
      And it supports link measurement
      And a peer within its BSS is in State 1
      And the AP has set up a direct link between them
      When the peer sends an individually addressed Link Measurement Request frame
      Then the DUT discards it
      But the DUT acts on the same frame from an associated peer

    Scenario Outline: <frame> is Class 1 for the <role> using <security>
      Given the DUT's role is <role>, using <security>
      And it supports <feature>
      And the tester takes part in its BSS
      When the tester sends an individually addressed <frame> frame
      Then the DUT acts on it

      Examples:
        | role     | security    | frame                    | feature            |
        | IBSS STA | no security | ADDBA Request            | block ack setup    |
        | IBSS STA | no security | BlockAckReq              | block ack requests |
        | IBSS STA | no security | Link Measurement Request | link measurement   |
        | PCP      | no security | ADDBA Request            | block ack setup    |
        | PCP      | no security | BlockAckReq              | block ack requests |
        | PCP      | PSK         | Link Measurement Request | link measurement   |
        | DMG AP   | no security | Link Measurement Request | link measurement   |

    Scenario Outline: <frame> is Class 3 for the <role> using <security>
      Given the DUT's role is <role>, using <security>
      And it supports <feature>
      And the tester takes part in its BSS
      When the tester sends an individually addressed <frame> frame
      Then the DUT discards it
      But the DUT acts on the same frame from an associated peer

      Examples:
        | role     | security    | frame                    | feature            |
        | PCP      | no security | ADDTS Request            | traffic streams    |
        | PCP      | PSK         | ADDTS Request            | traffic streams    |
        | PCP      | PSK         | ADDBA Request            | block ack setup    |
        | PCP      | PSK         | BlockAckReq              | block ack requests |
        | mesh STA | no security | ADDBA Request            | block ack setup    |
        | mesh STA | no security | BlockAckReq              | block ack requests |
        | AP       | no security | Link Measurement Request | link measurement   |

  @CLASS-02
  Rule: Class 1 frames pass in every state, and draw no Deauthentication or Disassociation

    Scenario Outline: <role> in State <state> tolerates individually addressed Class 1 frames
      Given the DUT's role is <role>, using <security>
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
        | role | security         | state |
        | AP   | its own security | 1     |
        | AP   | its own security | 2     |
        | AP   | an RSNA          | 3     |
        | AP   | its own security | 4     |
        | STA  | its own security | 1     |
        | STA  | its own security | 2     |
        | STA  | an RSNA          | 3     |
        | STA  | its own security | 4     |

    Scenario Outline: <role> in State <state> tolerates group addressed Class 1 frames
      Given the DUT's role is <role>, using <security>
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
        | role | security         | state |
        | AP   | its own security | 1     |
        | AP   | its own security | 2     |
        | AP   | an RSNA          | 3     |
        | AP   | its own security | 4     |
        | STA  | its own security | 1     |
        | STA  | its own security | 2     |
        | STA  | an RSNA          | 3     |
        | STA  | its own security | 4     |

    Scenario Outline: <role> in State <state> tolerates the Class 1 frames of a DMG BSS
      Given the DUT's role is <role>, using <security>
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
        | role    | security    | state |
        | DMG AP  | no security | 2     |
        | DMG AP  | PSK         | 3     |
        | DMG AP  | no security | 4     |
        | DMG STA | no security | 2     |
        | DMG STA | PSK         | 3     |
        | DMG STA | no security | 4     |
        | PCP     | no security | 2     |
        | PCP     | PSK         | 3     |

    Scenario Outline: <role> tolerates <addressing> addressed Class 1 frames
      Given the DUT's role is <role>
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
        | role     | addressing   |
        | IBSS STA | individually |
        | IBSS STA | group        |
        | mesh STA | individually |
        | mesh STA | group        |
        | PBSS STA | individually |
        | PBSS STA | group        |

    Scenario Outline: <role> in State <state> tolerates <frame>
      These two stand apart because they change the state that the others are sent in.

      Given the DUT's role is <role>, using <security>
      And a peer within its BSS is in State <state>
      When the peer sends an individually addressed <frame> frame
      Then the DUT sends the peer no Deauthentication or Disassociation

      Examples:
        | role | security         | state | frame            |
        | AP   | its own security | 1     | Authentication   |
        | AP   | its own security | 2     | Authentication   |
        | AP   | an RSNA          | 3     | Authentication   |
        | AP   | its own security | 4     | Authentication   |
        | STA  | its own security | 1     | Authentication   |
        | STA  | its own security | 2     | Authentication   |
        | STA  | an RSNA          | 3     | Authentication   |
        | STA  | its own security | 4     | Authentication   |
        | AP   | its own security | 1     | Deauthentication |
        | AP   | its own security | 2     | Deauthentication |
        | AP   | an RSNA          | 3     | Deauthentication |
        | AP   | its own security | 4     | Deauthentication |
        | STA  | its own security | 1     | Deauthentication |
        | STA  | its own security | 2     | Deauthentication |
        | STA  | an RSNA          | 3     | Deauthentication |
        | STA  | its own security | 4     | Deauthentication |

    Scenario Outline: AP in State <state> answers a Probe Request
      Given the DUT is an AP using <security>
      And it is in State <state> with the tester
      When the tester sends a group addressed Probe Request frame
      Then the DUT acts on it

      Examples:
        | security         | state |
        | its own security | 1     |
        | its own security | 2     |
        | an RSNA          | 3     |
        | its own security | 4     |
