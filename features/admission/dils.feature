Feature: Differentiated initial link setup
  An AP names the STAs that may join at once, and the others wait (10.44.5). Every scenario with a
  STA first times it at an AP without the element, and ends by showing that it does join.
  Its queue is empty unless a scenario fills it. Bit 0 of a pattern is the address's last.

  @DILS-01
  Rule: The element holds FILS Time, FILSC Type, and just the subfields that the type names

    Scenario Outline: AP lays the element out, admitting <whom>
      Given the DUT is a FILS AP that announces FILS Time 50 for all but <whom>
      When the tester hears its Beacons and a Probe Response
      Then each DILS element is well formed
      And the FILS Time field of each DILS element is 50
      And the FILS User Priority field of each DILS element is <priority>
      And the MAC Address Filter field of each DILS element is <filter>
      And the Bit Pattern field of each DILS element is <pattern>
      And the Vendor Specific field of each DILS element is <vendor>

      Examples:
        | whom                                                                          | priority | filter  | pattern    | vendor  |
        | STAs with priority 4 to 7 traffic                                             | present  | absent  | absent     | absent  |
        | STAs whose address ends in bits 101                                           | absent   | present | bits 101   | absent  |
        | STAs of its vendor's choice                                                   | absent   | absent  | absent     | present |
        | STAs with priority 4 to 7 traffic whose address ends in bits 1                | present  | present | bits 1     | absent  |
        | STAs with any traffic whose address ends in bits 01101 of its vendor's choice | present  | present | bits 01101 | present |

    Scenario: AP lays out the element that it ships with
      Given the DUT is an AP that announces DILS conditions of its own choice
      When the tester hears its Beacons and a Probe Response
      Then each DILS element is well formed

  @DILS-02
  Rule: FILSC Type names at least one condition

    Scenario Outline: AP names a condition, admitting <whom>
      Given the DUT is a FILS AP that announces FILS Time 50 for all but <whom>
      When the tester hears its Beacons and a Probe Response
      Then the FILSC Type field of each DILS element is not 0

      Examples:
        | whom                              |
        | STAs with priority 4 to 7 traffic |
        | STAs with or without traffic      |
        | STAs whose address ends in bits 0 |
        | STAs of its vendor's choice       |

    Scenario: AP names a condition in the element that it ships with
      Given the DUT is an AP that announces DILS conditions of its own choice
      When the tester hears its Beacons and a Probe Response
      Then the FILSC Type field of each DILS element is not 0

  @DILS-03
  Rule: A pattern has 1 to 5 bits, and reserved bits are sent as 0 and ignored when received

    Scenario Outline: AP keeps reserved bits clear, admitting <whom>
      Given the DUT is a FILS AP that announces FILS Time 50 for all but <whom>
      When the tester hears its Beacons and a Probe Response
      Then the Bit Pattern Length field of each DILS element is absent or 1 to 5
      And the Reserved field of each DILS element is 0

      Examples:
        | whom                                  |
        | STAs with or without traffic          |
        | STAs whose address ends in bits 1     |
        | STAs whose address ends in bits 10    |
        | STAs whose address ends in bits 111   |
        | STAs whose address ends in bits 0110  |
        | STAs whose address ends in bits 11111 |

    Scenario: AP keeps reserved bits clear in the element that it ships with
      Given the DUT is an AP that announces DILS conditions of its own choice
      When the tester hears its Beacons and a Probe Response
      Then the Bit Pattern Length field of each DILS element is absent or 1 to 5
      And the Reserved field of each DILS element is 0

    Scenario Outline: STA overlooks reserved bits beside <conditions>
      Given the DUT is a STA with FILS on and DILS on
      And the tester announces FILS Time 255 with <conditions>, reserved bits set
      When the DUT is told to join the tester
      Then the DUT starts its link setup without added delay
      And it joins the tester

      Examples:
        | conditions               |
        | priority bits B2         |
        | a matching 1-bit pattern |

    Scenario Outline: STA is not let in by reserved bits beside <conditions>
      Given the DUT is a STA with FILS on and DILS on
      And the tester announces FILS Time 60 with <conditions>, reserved bits set
      When the DUT is told to join the tester
      And the tester drops the element once the DUT has had time to try
      Then the DUT postpones its link setup for 600 ms from the latest element
      But it joins the tester

      Examples:
        | conditions                            |
        | priority bits none                    |
        | a 1-bit pattern that differs in bit 0 |

  @DILS-04
  Rule: The AP should admit priority 4 to 7 no later than lower priorities and idle STAs
    B0 admits priority 4 to 7, so B1 or B2 without it puts other STAs first.

    Scenario Outline: AP puts high priority first, admitting <whom>
      Given the DUT is a FILS AP that announces FILS Time 50 for all but <whom>
      When the tester hears its Beacons and a Probe Response
      Then the FILS User Priority field of each DILS element should not be B1 or B2 or B1 B2

      Examples:
        | whom                              |
        | STAs with priority 4 to 7 traffic |
        | STAs with any traffic             |
        | STAs with or without traffic      |

    Scenario: AP puts high priority first in the element that it ships with
      Given the DUT is an AP that announces DILS conditions of its own choice
      When the tester hears its Beacons and a Probe Response
      Then the FILS User Priority field of each DILS element should not be B1 or B2 or B1 B2

  @DILS-05
  Rule: A STA that meets every condition present goes ahead without added delay

    Scenario Outline: STA goes ahead on <conditions>
      Given the DUT is a STA with FILS on and DILS on
      And the tester announces FILS Time 255 with <conditions>
      When the DUT is told to join the tester
      Then the DUT starts its link setup without added delay
      And it joins the tester

      Examples:
        | conditions                                                         |
        | a met vendor condition                                             |
        | a matching 1-bit pattern                                           |
        | a matching 1-bit pattern, a met vendor condition                   |
        | priority bits B2                                                   |
        | priority bits B2, a met vendor condition                           |
        | priority bits B2, a matching 1-bit pattern                         |
        | priority bits B2, a matching 1-bit pattern, a met vendor condition |

    Scenario: STA is not held back by another AP
      Given the DUT is a STA with FILS on and DILS on
      And an AP of another ESS announces FILS Time 255 with a condition that it misses
      And the tester announces FILS Time 255 with a condition that it meets
      When the DUT is told to join the tester
      Then the DUT starts its link setup without added delay
      And it joins the tester

  @DILS-06
  Rule: Any other STA waits until FILS Time, in units of 10 ms from the frame's start, has passed

    Scenario Outline: STA waits on <conditions>
      Given the DUT is a STA with FILS on and DILS on
      And the tester announces FILS Time 60 with <conditions>
      When the DUT is told to join the tester
      And the tester drops the element once the DUT has had time to try
      Then the DUT postpones its link setup for 600 ms from the latest element
      But it joins the tester

      Examples:
        | conditions                                                                            |
        | an unmet vendor condition                                                             |
        | a matching 1-bit pattern, an unmet vendor condition                                   |
        | a 2-bit pattern that differs in bit 1                                                 |
        | a 2-bit pattern that differs in bit 1, a met vendor condition                         |
        | a 2-bit pattern that differs in bit 1, an unmet vendor condition                      |
        | priority bits B2, an unmet vendor condition                                           |
        | priority bits B2, a matching 1-bit pattern, an unmet vendor condition                 |
        | priority bits B2, a 2-bit pattern that differs in bit 1                               |
        | priority bits B2, a 2-bit pattern that differs in bit 1, a met vendor condition       |
        | priority bits B2, a 2-bit pattern that differs in bit 1, an unmet vendor condition    |
        | priority bits B0 B1                                                                   |
        | priority bits B0 B1, a met vendor condition                                           |
        | priority bits B0 B1, an unmet vendor condition                                        |
        | priority bits B0 B1, a matching 1-bit pattern                                         |
        | priority bits B0 B1, a matching 1-bit pattern, a met vendor condition                 |
        | priority bits B0 B1, a matching 1-bit pattern, an unmet vendor condition              |
        | priority bits B0 B1, a 2-bit pattern that differs in bit 1                            |
        | priority bits B0 B1, a 2-bit pattern that differs in bit 1, a met vendor condition    |
        | priority bits B0 B1, a 2-bit pattern that differs in bit 1, an unmet vendor condition |

    Scenario Outline: STA waits out FILS Time <time>
      Given the DUT is a STA with FILS on and DILS on
      And the tester announces FILS Time <time> with a condition that it misses
      When the DUT is told to join the tester
      And the tester drops the element once the DUT has had time to try
      Then the DUT postpones its link setup for <ms> ms from the latest element
      But it joins the tester

      Examples:
        | time | ms   |
        | 1    | 10   |
        | 100  | 1000 |
        | 255  | 2550 |

    Scenario Outline: STA waits on an element in <frames> only
      Given the DUT is a STA with FILS on and DILS on
      And the tester announces FILS Time 100 with a condition that it misses, in <frames> only
      When the DUT is told to join the tester
      And the tester drops the element once the DUT has had time to try
      Then the DUT postpones its link setup for 1000 ms from the latest element
      But it joins the tester

      Examples:
        | frames          |
        | Beacons         |
        | Probe Responses |

    Scenario: STA is not let in by another AP
      Given the DUT is a STA with FILS on and DILS on
      And the tester announces FILS Time 100 with a condition that it misses
      And an AP of another ESS announces FILS Time 255 with a condition that it meets
      When the DUT is told to join the tester
      And the tester drops the element once the DUT has had time to try
      Then the DUT postpones its link setup for 1000 ms from the latest element
      But it joins the tester

  @DILS-07
  Rule: Each new element is checked again, and a STA that waits takes the latest FILS Time

    Scenario: STA waits longer when a later element extends the time
      Given the DUT is a STA with FILS on and DILS on
      And the tester announces FILS Time 200 with a condition that it misses
      When the DUT is told to join the tester
      And the tester drops the element once the DUT has had time to try
      And after 300 ms of its wait the tester sends FILS Time 255 with a condition that it misses, in a Probe Response
      Then the DUT postpones its link setup for 2550 ms from the latest element
      But it joins the tester

    Scenario Outline: STA waits less when a later element shortens the time to <time>
      Given the DUT is a STA with FILS on and DILS on
      And the tester announces FILS Time 255 with a condition that it misses
      When the DUT is told to join the tester
      And the tester drops the element once the DUT has had time to try
      And after 100 ms of its wait the tester sends FILS Time <time> with a condition that it misses, in a Probe Response
      Then the DUT postpones its link setup for <ms> ms from the latest element
      But it starts as soon as it does when it is given that element alone

      Examples:
        | time | ms  |
        | 0    | 0   |
        | 30   | 300 |

    Scenario: STA stops waiting when it meets the conditions of a later element
      Given the DUT is a STA with FILS on and DILS on
      And the tester announces FILS Time 255 with a condition that it misses
      When the DUT is told to join the tester
      And the tester drops the element once the DUT has had time to try
      And after 100 ms of its wait the tester sends FILS Time 255 with a condition that it meets, in a Probe Response
      Then the DUT starts its link setup without added delay
      And it joins the tester

    Scenario: STA stops waiting when it meets the conditions of later Beacons
      Given the DUT is a STA with FILS on and DILS on
      And the tester announces FILS Time 255 with a condition that it misses
      When the DUT is told to join the tester
      And the tester drops the element once the DUT has had time to try
      And after 100 ms of its wait the tester sends FILS Time 255 with a condition that it meets, in a few Beacons
      Then the DUT starts its link setup without added delay
      And it joins the tester

    Scenario: STA that was admitted waits when it misses the conditions of a later element
      Given the DUT is a STA with FILS on and DILS on
      And the tester announces FILS Time 255 with a condition that it meets
      When the DUT is told to join the tester
      And the tester ignores its Authentication request
      And after that request the tester sends FILS Time 255 with a condition that it misses, in a Probe Response
      Then the DUT postpones its link setup for 2550 ms from the latest element
      But it joins the tester

  @DILS-08
  Rule: When the time has passed, every STA may start
    A STA that starts at once and one that takes longer both pass.

    Scenario: STA starts when the time has passed, and not a unit before
      Given the DUT is a STA with FILS on and DILS on
      And the tester announces FILS Time 80 with priority bits none
      When the DUT is told to join the tester
      And the tester drops the element once the DUT has had time to try
      Then the DUT postpones its link setup for 800 ms from the latest element
      But it joins the tester

    Scenario: AP serves a STA that has waited
      Given the DUT is a FILS AP that announces FILS Time 3 for all but STAs with priority 4 to 7 traffic
      When the tester waits out the DUT's FILS Time and starts Open System authentication
      Then the DUT accepts that request, if it does so without DILS

  @DILS-09
  Rule: B0 admits queued priority 4 to 7, B1 queued priority 0 to 3, and B2 an empty queue

    Scenario Outline: STA whose queue holds <queue> is admitted by <bits>
      Given the DUT is a STA with FILS on and DILS on
      And its queue holds <queue>
      And the tester announces FILS Time 255 with priority bits <bits>
      When the DUT is told to join the tester
      Then the DUT starts its link setup without added delay
      And it joins the tester

      Examples:
        | queue            | bits |
        | nothing          | B2   |
        | priority 0       | B1   |
        | priority 3       | B1   |
        | priority 4       | B0   |
        | priority 7       | B0   |
        | priority 0 and 7 | B0   |
        | priority 0 and 7 | B1   |

    Scenario Outline: STA whose queue holds <queue> is not admitted by <bits>
      Given the DUT is a STA with FILS on and DILS on
      And its queue holds <queue>
      And the tester announces FILS Time 60 with priority bits <bits>
      When the DUT is told to join the tester
      And the tester drops the element once the DUT has had time to try
      Then the DUT postpones its link setup for 600 ms from the latest element
      But it joins the tester

      Examples:
        | queue            | bits  |
        | nothing          | B0 B1 |
        | priority 0       | B0 B2 |
        | priority 3       | B0 B2 |
        | priority 4       | B1 B2 |
        | priority 7       | B1 B2 |
        | priority 0 and 7 | B2    |

    Scenario: STA is admitted by the same element once its queue has changed
      Given the DUT is a STA with FILS on and DILS on
      And the tester announces FILS Time 255 with priority bits B0
      When the DUT is told to join the tester
      And the tester drops the element once the DUT has had time to try
      And its queue now holds priority 6
      And after 0 ms of its wait the tester sends FILS Time 255 with priority bits B0, in a Probe Response
      Then the DUT starts its link setup without added delay
      And it joins the tester

    Scenario Outline: AP sets the priority bits for <whom>
      Given the DUT is a FILS AP that announces FILS Time 50 for all but <whom>
      When the tester hears its Beacons and a Probe Response
      Then the FILS User Priority field of each DILS element is <bits>

      Examples:
        | whom                              | bits     |
        | STAs with priority 4 to 7 traffic | B0       |
        | STAs with any traffic             | B0 B1    |
        | STAs with or without traffic      | B0 B1 B2 |

  @DILS-10
  Rule: The MAC address filter admits a STA whose last n address bits equal the pattern

    Scenario Outline: STA is admitted by a matching <n>-bit pattern
      Given the DUT is a STA with FILS on and DILS on
      And the tester announces FILS Time 255 with a matching <n>-bit pattern
      When the DUT is told to join the tester
      Then the DUT starts its link setup without added delay
      And it joins the tester

      Examples:
        | n |
        | 1 |
        | 2 |
        | 3 |
        | 4 |
        | 5 |

    Scenario Outline: STA is not admitted by a <n>-bit pattern that differs in bit <bit>
      Given the DUT is a STA with FILS on and DILS on
      And the tester announces FILS Time 60 with a <n>-bit pattern that differs in bit <bit>
      When the DUT is told to join the tester
      And the tester drops the element once the DUT has had time to try
      Then the DUT postpones its link setup for 600 ms from the latest element
      But it joins the tester

      Examples:
        | n | bit |
        | 1 | 0   |
        | 2 | 0   |
        | 2 | 1   |
        | 3 | 0   |
        | 3 | 1   |
        | 3 | 2   |
        | 4 | 0   |
        | 4 | 1   |
        | 4 | 2   |
        | 4 | 3   |
        | 5 | 0   |
        | 5 | 1   |
        | 5 | 2   |
        | 5 | 3   |
        | 5 | 4   |

  @DILS-11
  Rule: A Vendor Specific condition is checked if its OI is known, and is not met otherwise

    Scenario: STA meets its vendor's condition
      Given the DUT is a STA with FILS on and DILS on
      And the tester announces FILS Time 255 with a met vendor condition
      When the DUT is told to join the tester
      Then the DUT starts its link setup without added delay
      And it joins the tester

    Scenario Outline: STA does not meet <condition>
      Given the DUT is a STA with FILS on and DILS on
      And the tester announces FILS Time 60 with <condition>
      When the DUT is told to join the tester
      And the tester drops the element once the DUT has had time to try
      Then the DUT postpones its link setup for 600 ms from the latest element
      But it joins the tester

      Examples:
        | condition                       |
        | an unmet vendor condition       |
        | an unknown OI                   |
        | priority bits B2, an unknown OI |

  @DILS-12
  Rule: The procedure binds only a STA with both FILS and DILS on

    Scenario Outline: STA with FILS <FILS> and DILS <DILS> is not bound
      Given the DUT is a STA with FILS <FILS> and DILS <DILS>
      And the tester announces FILS Time 255 with a condition that it misses
      When the DUT is told to join the tester
      Then the DUT starts its link setup without added delay
      And it joins the tester

      Examples:
        | FILS | DILS |
        | on   | off  |
        | off  | on   |
        | off  | off  |

    Scenario: STA with both on is bound
      Given the DUT is a STA with FILS on and DILS on
      And the tester announces FILS Time 60 with a condition that it misses
      When the DUT is told to join the tester
      And the tester drops the element once the DUT has had time to try
      Then the DUT postpones its link setup for 600 ms from the latest element
      But it joins the tester
