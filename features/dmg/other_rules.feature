Feature: DMG rules beside beamforming
  The group key rules also hold in an IBSS, where any radio can test them.

  @DMG-01
  Rule: AssocRespConfirmTime counts in units of 50 ms

    Scenario Outline: <DUT> announces <time> ms
      Given a <DUT> expects to answer associations in <time> ms
      And it is in State 4 with the tester
      Then its AssocRespConfirmTime field is <field>

      Examples:
        | DUT    | time  | field |
        | DMG AP | 50    | 1     |
        | DMG AP | 12750 | 255   |
        | PCP    | 200   | 4     |

  @DMG-02
  Rule: In a PBSS or IBSS each STA has a GTKSA of its own, and keeps one for each peer

    Scenario: IBSS STA keeps the GTKs of two peers
      Given the DUT is an IBSS STA using PSK
      And the tester takes part in its BSS
      And the second peer takes part in its BSS
      Then it delivers group addressed data under the GTK of the tester
      And it delivers group addressed data under the GTK of the second peer
      And its own GTK is none of those that it was given

    Scenario: PBSS STA keeps the GTK of its PCP
      Given the DUT is a PBSS STA using PSK
      And it is in State 4 with the tester
      Then it delivers group addressed data under the GTK of the tester

    Scenario: PBSS STA keeps the GTK of another STA beside its PCP's
      Given the DUT is a PBSS STA using PSK
      And it is in State 4 with the tester
      And the second peer takes part in its BSS
      Then it delivers group addressed data under the GTK of the tester
      And it delivers group addressed data under the GTK of the second peer
      And its own GTK is none of those that it was given

  @DMG-03
  Rule: There, a group addressed frame is protected with its sender's GTK

    Scenario: IBSS STA protects group data
      Given the DUT is an IBSS STA using PSK
      And the tester takes part in its BSS
      Then it protects its group addressed data with the GTK that it gave the tester

    Scenario: PCP protects group data
      Given the DUT is a PCP using PSK
      And it is in State 4 with the tester
      Then it protects its group addressed data with the GTK that it gave the tester

    Scenario: PBSS STA protects group data
      Given the DUT is a PBSS STA using PSK
      And it is in State 4 with the tester
      And the second peer takes part in its BSS
      Then it protects its group addressed data with the GTK that it gave the second peer

  @DMG-04
  Rule: The receiver decrypts with the sender's GTK, and discards and counts what is unprotected

    Scenario: IBSS STA does not take its own GTK for a peer's
      Given the DUT is an IBSS STA using PSK
      And the tester takes part in its BSS
      Then it discards group addressed data that the tester protects with the DUT's own GTK

    Scenario: PBSS STA does not take its own GTK for a peer's
      Given the DUT is a PBSS STA using PSK
      And it is in State 4 with the tester
      And the second peer takes part in its BSS
      Then it discards group addressed data that the second peer protects with the DUT's own GTK

    Scenario: PBSS STA does not take one peer's GTK for another's
      Given the DUT is a PBSS STA using PSK
      And it is in State 4 with the tester
      And the second peer takes part in its BSS
      Then it discards group addressed data that the second peer protects with the tester's GTK

    Scenario: IBSS STA excludes unprotected data
      Given the DUT is an IBSS STA using PSK
      And the tester takes part in its BSS
      Then it discards and counts unprotected group addressed data from the tester

    Scenario: PBSS STA excludes unprotected data
      Given the DUT is a PBSS STA using PSK
      And it is in State 4 with the tester
      Then it discards and counts unprotected group addressed data from the tester

    Scenario Outline: <DUT> excludes unprotected data to its own address
      Given the DUT is a <DUT> using PSK
      And it is in State 4 with the tester
      Then it discards and counts unprotected individually addressed data from the tester

      Examples:
        | DUT      |
        | PBSS STA |
        | PCP      |

  @DMG-05
  Rule: An Allocation Block Period need be no multiple or submultiple of the beacon interval

    Scenario Outline: STA follows blocks every <period> us
      Given a DMG STA is associated with the tester
      When an SP of 2000 us has the DUT as initiator
      Then it does send an ISS in an allocation
      When an SP of 2000 us has the DUT as initiator, in 3 blocks that recur every <period> us
      Then it must send an ISS in each allocation

      Examples:
        | period |
        | 25600  |
        | 7001   |
        | 30000  |

  @DMG-06
  Rule: A Probe Request may be broadcast or individually addressed

    Scenario Outline: <DUT> is probed at <address>
      Given the DUT is a <DUT>
      Then it answers a Probe Request to <address>

      Examples:
        | DUT    | address               |
        | DMG AP | the broadcast address |
        | DMG AP | its own address       |
        | PCP    | the broadcast address |
        | PCP    | its own address       |

  @DMG-07
  Rule: Only a VHT STA uses a bandwidth signaling TA

    Scenario Outline: <DUT> sends a BlockAck
      Given the DUT is a <DUT>
      And it supports block ack requests
      And it is in State 4 with the tester
      When the tester sets up block ack and sends a BlockAckReq
      Then the TA of its BlockAck is its own address, with the group bit clear

      Examples:
        | DUT     |
        | DMG AP  |
        | DMG STA |

    Scenario Outline: <DUT> without VHT sends a BlockAck
      Given the DUT is <a> <DUT>
      And it supports block ack requests
      And it is in State 4 with the tester
      When the tester sets up block ack and sends a BlockAckReq
      Then the TA of its BlockAck is its own address, with the group bit clear

      Examples:
        | a  | DUT |
        | an | AP  |
        | a  | STA |

  @DMG-08
  Rule: The 14-bit MPDU Length of an A-MPDU delimiter is for non-DMG STAs only

    Scenario Outline: <DUT> builds an A-MPDU
      Given the DUT is a <DUT>
      And it supports block ack setup
      And it is in State 4 with the tester
      Then the A-MPDU in which it sends a burst of MSDUs has delimiters with 13 bits of length

      Examples:
        | DUT     |
        | DMG AP  |
        | DMG STA |

    Scenario Outline: <DUT> takes an A-MPDU apart
      Given the DUT is a <DUT>
      And it supports block ack setup
      And it is in State 4 with the tester
      Then it delivers the MSDUs of an A-MPDU whose delimiters have 13 bits of length

      Examples:
        | DUT     |
        | DMG AP  |
        | DMG STA |

  @DMG-09
  Rule: A DMG STA sends every MSDU unfragmented

    Scenario Outline: <DUT> sends <octets> octets whole
      Given the DUT is a <DUT>
      And it is in State 4 with the tester
      When it is given an MSDU of <octets> octets for the tester
      Then it sends no fragment

      Examples:
        | DUT     | octets |
        | DMG AP  | 7920   |
        | DMG STA | 7920   |
        | DMG STA | 1500   |
