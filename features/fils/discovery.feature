Feature: The FILS Discovery frame
  Its format (8.6.8.38), and its agreement with the Beacons of the same BSS. A setting that names an
  optional field has the DUT send those fields and no others. Otherwise the DUT chooses, and a rule
  about a field that it leaves out does not apply to it. The scenarios with its usual settings need no
  Control, so they also judge an AP that is only switched on.

  @FD-01
  Rule: It is a Public Action frame whose elements come in the order of its table
    In the draft edition it carries no other elements.

    Scenario Outline: AP orders the elements, with <settings>
      Given the DUT is an AP that sends FILS Discovery frames, with <settings>
      When the tester listens for several beacon intervals
      Then each FILS Discovery frame's elements are whole, and in the order Reduced Neighbor Report, FILS Indication, Vendor Specific

      Examples:
        | settings           |
        | its usual settings |
        | FILS-SHA256        |

  @FD-02
  Rule: Each presence bit agrees with its field, and the fields keep their order

    Scenario Outline: AP announces its fields, with <settings>
      Given the DUT is an AP that sends FILS Discovery frames, with <settings>
      When the tester listens for several beacon intervals
      Then each FILS Discovery frame has the fields that its presence bits announce, in order
      And each FILS Discovery frame's Beacon Interval should equal the Beacon's Beacon Interval

      Examples:
        | settings                                           |
        | its usual settings                                 |
        | FILS-SHA256                                        |
        | no option                                          |
        | FILS-SHA256, VHT, 80+80 MHz, access network type 3 |

    Scenario: AP announces its fields in every combination
      Given the DUT is an AP that sends FILS Discovery frames, with FILS-SHA256, VHT, 80+80 MHz, access network type 3, no option
      When the DUT is told to send every combination of the options in turn
      Then each FILS Discovery frame has the fields that its presence bits announce, in order
      And each FILS Discovery frame's Beacon Interval should equal the Beacon's Beacon Interval

  @FD-03
  Rule: SSID Length is one less than the field's octets, and 3 for a Short SSID

    Scenario Outline: AP states the SSID's length, with <settings>
      Given the DUT is an AP that sends FILS Discovery frames, with <settings>
      When the tester listens for several beacon intervals
      Then in each FILS Discovery frame, as far as it has these fields
        | SSID Length | counts the octets of SSID/Short SSID, less 1 |
        | Short SSID  | has 4 octets                                 |

      Examples:
        | settings                         |
        | its usual settings               |
        | an SSID of length 1              |
        | an SSID of length 32             |
        | Short SSID                       |
        | Short SSID, an SSID of length 32 |

  @FD-04
  Rule: The SSID field holds the BSS's SSID or its Short SSID, as the indicator says

    Scenario Outline: AP names its BSS, with <settings>
      Given the DUT is an AP that sends FILS Discovery frames, with <settings>
      When the tester listens for several beacon intervals
      Then in each FILS Discovery frame, as far as it has these fields
        | SSID       | equals the Beacon's SSID             |
        | Short SSID | equals the Beacon's SSID as a CRC-32 |

      Examples:
        | settings                        |
        | its usual settings              |
        | an SSID of length 4             |
        | an SSID of length 32            |
        | Short SSID                      |
        | Short SSID, an SSID of length 4 |
        | multiple BSSIDs                 |

  @FD-05
  Rule: Next TBTT Offset is the time to the next TBTT, rounded down to TUs

    Scenario Outline: AP counts down to the TBTT, with <settings>
      Given the DUT is an AP that sends FILS Discovery frames, with <settings>
      When the tester listens for several beacon intervals
      Then each FILS Discovery frame's Next TBTT Offset gives the whole TUs until the next TBTT

      Examples:
        | settings                    |
        | its usual settings          |
        | Short SSID                  |
        | a beacon interval of 130 TU |

  @FD-06
  Rule: Length counts the octets of the fields after it, and not the elements

    Scenario Outline: AP counts its fields, with <settings>
      Given the DUT is an AP that sends FILS Discovery frames, with <settings>
      When the tester listens for several beacon intervals
      Then each FILS Discovery frame's Length counts the octets of the fields after Length

      Examples:
        | settings                                           |
        | its usual settings                                 |
        | Length                                             |
        | Length, FD Capability                              |
        | FILS-SHA256, VHT, 80+80 MHz, access network type 3 |

  @FD-07
  Rule: ESS and Privacy are as in the Beacon

    Scenario Outline: AP repeats its capabilities, with <settings>
      Given the DUT is an AP that sends FILS Discovery frames, with <settings>
      When the tester listens for several beacon intervals
      Then each FILS Discovery frame's ESS bit equals the Beacon's ESS bit
      And each FILS Discovery frame's Privacy bit equals the Beacon's Privacy bit

      Examples:
        | settings           |
        | its usual settings |
        | no security        |
        | FILS-SHA256        |

  @FD-08
  Rule: Width, spatial streams and PHY type are the BSS's, and none is a reserved value

    Scenario Outline: AP describes its PHY, with <settings>
      Given the DUT is an AP that sends FILS Discovery frames, with <settings>
      When the tester listens for several beacon intervals
      Then in each FILS Discovery frame, as far as it has these fields
        | BSS Operating Channel Width       | equals the Beacon's channel width             |
        | BSS Operating Channel Width       | is from 0 to 4                                |
        | BSS Operating Channel Width       | is from 0 to 3, in the draft edition          |
        | Maximum Number of Spatial Streams | equals the Beacon's number of spatial streams |
        | Maximum Number of Spatial Streams | is from 0 to 4                                |
        | Maximum PHY Type                  | equals the Beacon's highest PHY type          |
        | Maximum PHY Type                  | is from 0 to 5                                |
        | Maximum PHY Type                  | is from 0 to 3, in the draft edition          |

      Examples:
        | settings                  |
        | its usual settings        |
        | HR/DSSS                   |
        | ERP-OFDM                  |
        | HT, 40 MHz, 2 streams     |
        | VHT, 20 MHz, 3 streams    |
        | VHT, 80 MHz, 4 streams    |
        | VHT, 160 MHz, 5 streams   |
        | VHT, 80+80 MHz, 8 streams |

  @FD-09
  Rule: The Multiple BSSIDs bit says whether the Beacon has that element

    Scenario Outline: AP tells of other BSSIDs, with <settings>
      Given the DUT is an AP that sends FILS Discovery frames, with <settings>
      When the tester listens for several beacon intervals
      Then each FILS Discovery frame's Multiple BSSIDs bit equals the Beacon's presence of a Multiple BSSID element

      Examples:
        | settings           |
        | its usual settings |
        | multiple BSSIDs    |

  @FD-10
  Rule: FILS Minimum Rate suits the PHY type, and binds the frames that follow

    Scenario Outline: AP gives a minimum rate, with <settings>
      Given the DUT is an AP that sends FILS Discovery frames, with <settings>
      When the tester listens for several beacon intervals
      Then each FILS Discovery frame's FILS Minimum Rate names a rate of its Maximum PHY Type

      Examples:
        | settings                 |
        | its usual settings       |
        | HR/DSSS, minimum rate 3  |
        | ERP-OFDM, minimum rate 4 |
        | VHT, minimum rate 4      |

    @draft
    Scenario Outline: AP keeps to its minimum rate, with <settings>
      Given the DUT is an AP that sends FILS Discovery frames, with FILS-SHA256, <settings>
      When the tester listens for several beacon intervals
      And the tester authenticates
      And the tester associates
      And traffic for the tester is queued at the DUT
      And the tester listens for several beacon intervals
      Then each FILS Discovery frame's FILS Minimum Rate names a rate of its Maximum PHY Type
      And the DUT sends the tester no frame slower than its own FILS Minimum Rate

      Examples:
        | settings                 |
        | its usual settings       |
        | ERP-OFDM, minimum rate 2 |
        | HT, minimum rate 4       |

    @draft
    Scenario: STA keeps to the minimum rate of its AP
      Given the DUT is a STA using FILS-SHA256
      And it supports FILS Discovery
      And the tester's FILS Discovery frames give minimum rate 2
      When the DUT associates with the tester
      Then the DUT sends traffic that is queued for the tester
      And the DUT sends the tester no frame slower than the tester's FILS Minimum Rate

  @FD-11
  Rule: Operating Class and Primary Channel come together, and are the BSS's
    In the draft edition they also come in a non-HT duplicate PPDU only. No radio marks such a
    PPDU, but a 20 MHz BSS sends none, and any other format rules one out.

    Scenario Outline: AP names its channel, with <settings>
      Given the DUT is an AP that sends FILS Discovery frames, with <settings>
      When the tester listens for several beacon intervals
      Then in each FILS Discovery frame, as far as it has these fields
        | Operating Class | comes with Primary Channel                                     |
        | Operating Class | equals the Beacon's operating class                            |
        | Primary Channel | comes with Operating Class                                     |
        | Primary Channel | equals the Beacon's primary channel                            |
        | Primary Channel | is absent if the BSS is 20 MHz wide, in the draft edition      |
        | Primary Channel | is absent unless the PPDU is non-HT OFDM, in the draft edition |

      Examples:
        | settings                                           |
        | its usual settings                                 |
        | HT, 40 MHz, Primary Channel                        |
        | VHT, 40 MHz, Primary Channel                       |
        | VHT, 80 MHz, Primary Channel                       |
        | VHT, 160 MHz, Primary Channel                      |
        | FILS-SHA256, VHT, 80+80 MHz, access network type 3 |

  @FD-12
  Rule: CCFS-1 comes only in an 80+80 MHz non-HT duplicate PPDU, and is the BSS's

    Scenario Outline: AP names its second segment, with <settings>
      Given the DUT is an AP that sends FILS Discovery frames, with <settings>
      When the tester listens for several beacon intervals
      Then in each FILS Discovery frame, as far as it has these fields
        | CCFS-1 | equals the Beacon's second frequency segment |
        | CCFS-1 | is absent unless the BSS is 80+80 MHz wide   |
        | CCFS-1 | is absent unless the PPDU is non-HT OFDM     |

      Examples:
        | settings               |
        | its usual settings     |
        | VHT, 80 MHz            |
        | VHT, 160 MHz           |
        | VHT, 80+80 MHz, CCFS-1 |

  @FD-13
  Rule: AP-CSN and Access Network Options are as in the Beacon's elements

    Scenario Outline: AP repeats two elements, with <settings>
      Given the DUT is an AP that sends FILS Discovery frames, with <settings>
      When the tester listens for several beacon intervals
      Then in each FILS Discovery frame, as far as it has these fields
        | AP-CSN                 | equals the Beacon's AP-CSN                 |
        | Access Network Options | equals the Beacon's Access Network Options |

      Examples:
        | settings                                       |
        | its usual settings                             |
        | AP-CSN                                         |
        | access network type 2                          |
        | access network type 14, Access Network Options |

  @FD-14
  Rule: FD RSN Information has five octets and four 6-bit selectors, and agrees with the RSNE

    Scenario Outline: AP sums up its RSNE, with <settings>
      Given the DUT is an AP that sends FILS Discovery frames, with <settings>
      When the tester listens for several beacon intervals
      Then in each FILS Discovery frame, as far as it has these fields
        | FD RSN Information        | has 5 octets                                      |
        | RSN Capability            | equals the Beacon's RSN Capabilities              |
        | Group Data selector       | is not from 14 to 61                              |
        | Group Data selector       | equals the Beacon's group data cipher suite       |
        | Group Management selector | is not from 14 to 61                              |
        | Group Management selector | equals the Beacon's group management cipher suite |
        | Pairwise selector         | is not from 14 to 61                              |
        | Pairwise selector         | equals the Beacon's pairwise cipher suite         |
        | AKM selector              | is not from 14 to 61                              |
        | AKM selector              | equals the Beacon's AKM suite                     |

      Examples:
        | settings                        |
        | its usual settings              |
        | FILS-SHA256                     |
        | FILS-SHA384                     |
        | PSK with MFP                    |
        | FILS-SHA256, FD RSN Information |

  @FD-15
  Rule: Reserved bits are 0

    Scenario Outline: AP leaves reserved bits alone, with <settings>
      Given the DUT is an AP that sends FILS Discovery frames, with <settings>
      When the tester listens for several beacon intervals
      Then in each FILS Discovery frame, as far as it has these fields
        | Frame Control B13     | is 0, in the draft edition |
        | Frame Control B14-B15 | is 0                       |
        | FD Capability B8      | is 0                       |

      Examples:
        | settings                                           |
        | its usual settings                                 |
        | FILS-SHA256, VHT, 80+80 MHz, access network type 3 |
