Feature: Centralized authentication control
  An S1G STA may authenticate while its own random value is below the AP's threshold (10.3.7.1).
  A scenario that holds a STA first times it at an AP without the element. The tester answers no
  request until the STA is to join, because an answer would let it draw another value.

  @CAC-01
  Rule: An AP with centralized control off sends no element with Control = 0

    Scenario Outline: S1G AP with <controls> on keeps a threshold to itself
      Given the DUT is an S1G AP with <controls> on
      And its operator sets the threshold to 500
      When the tester hears its Beacons and a Probe Response
      Then the DUT sends no Authentication Control element with Control = 0

      Examples:
        | controls            |
        | neither control     |
        | distributed control |

    Scenario: S1G AP that ships with centralized control off sends no threshold
      Given the DUT is an S1G AP with the controls that it ships with, but centralized control off
      When the tester hears its Beacons and a Probe Response
      Then the DUT sends no Authentication Control element with Control = 0

  @CAC-02
  Rule: With Control = 0 the element has two octets, and a threshold that any Beacon may change

    Scenario Outline: S1G AP goes from threshold <first> to <second>
      Given the DUT is an S1G AP with centralized control on
      And its operator sets the threshold to <first>
      When the tester hears its Beacons and a Probe Response
      Then each Authentication Control element with Control = 0 is well formed
      And the Reserved field of each Authentication Control element with Control = 0 is 0
      And the Authentication Control Threshold field of each Authentication Control element with Control = 0 is <first>
      When its operator sets the threshold to <second>
      And the tester hears its Beacons and a Probe Response
      Then each Authentication Control element with Control = 0 is well formed
      And the Reserved field of each Authentication Control element with Control = 0 is 0
      And the Authentication Control Threshold field of each Authentication Control element with Control = 0 is <second>

      Examples:
        | first | second |
        | 0     | 1023   |
        | 1     | 512    |
        | 682   | 341    |

    Scenario: S1G AP lays out the threshold that it ships with
      Given the DUT is an S1G AP with the controls that it ships with
      And it supports centralized authentication control
      When the tester hears its Beacons and a Probe Response
      Then each Authentication Control element with Control = 0 is well formed
      And the Reserved field of each Authentication Control element with Control = 0 is 0

  @CAC-03
  Rule: The capability bit says whether centralized control is on

    Scenario Outline: S1G AP with <controls> on tells of centralized control
      Given the DUT is an S1G AP with <controls> on
      When the tester hears its Beacons and a Probe Response
      Then each S1G Capabilities element is well formed
      And the Centralized Authentication Control field of each S1G Capabilities element is <bit>

      Examples:
        | controls            | bit |
        | neither control     | 0   |
        | centralized control | 1   |
        | distributed control | 0   |
        | both controls       | 1   |

    Scenario: S1G AP tells whether it ships with centralized control on
      Given the DUT is an S1G AP with the controls that it ships with
      When the tester hears its Beacons and a Probe Response
      Then each S1G Capabilities element is well formed
      And the Centralized Authentication Control field of each S1G Capabilities element says whether that control is on

    Scenario Outline: S1G STA with <controls> on tells of centralized control
      Given the DUT is an S1G STA with <controls> on
      And the tester announces no threshold
      When the DUT is told to join the tester
      Then it joins the tester
      And each S1G Capabilities element is well formed
      And the Centralized Authentication Control field of each S1G Capabilities element is <bit>

      Examples:
        | controls            | bit |
        | neither control     | 0   |
        | centralized control | 1   |
        | distributed control | 0   |
        | both controls       | 1   |

  @CAC-04
  Rule: At initialization the STA draws its value evenly from 0 to 1022

    @sampled
    Scenario: S1G STA draws its value evenly
      Given the DUT is an S1G STA with centralized control on
      When the DUT is initialized many times, and each time the threshold rises in steps of 128
      Then its values spread evenly over 0 to 1022

  @CAC-05
  Rule: A STA whose value is below the threshold is free to authenticate, and always at 1023

    Scenario: S1G STA is free at threshold 1023, whatever it has drawn
      Given the DUT is an S1G STA with centralized control on
      And the tester announces threshold 1023
      When the DUT is told to join the tester
      Then the DUT sends an Authentication request
      And it joins the tester

    Scenario Outline: S1G STA with value <value> is free at threshold <threshold>
      Given the DUT is an S1G STA with centralized control on
      And its operator sets its value to <value>
      And the tester announces threshold <threshold>
      When the DUT is told to join the tester
      Then the DUT sends an Authentication request
      And it joins the tester

      Examples:
        | value | threshold |
        | 0     | 1         |
        | 511   | 512       |
        | 255   | 768       |
        | 1022  | 1023      |

  @CAC-06
  Rule: Any other STA sends no Authentication request, and none does at threshold 0
    From outside, "at most" in place of "below" looks like a value that is one less. So the operator
    sets the value where the Control can. No scenario reads it.

    Scenario Outline: S1G STA is held at threshold 0, in <frames>
      Given the DUT is an S1G STA with centralized control on
      And the tester announces threshold 0, in <frames> only
      When the DUT is told to join the tester
      Then the DUT sends no Authentication request
      But it joins the tester at threshold 1023

      Examples:
        | frames          |
        | Beacons         |
        | Probe Responses |

    Scenario Outline: S1G STA with value <value> is held at threshold <threshold>
      Given the DUT is an S1G STA with centralized control on
      And its operator sets its value to <value>
      And the tester announces threshold <threshold>
      When the DUT is told to join the tester
      Then the DUT sends no Authentication request
      But it joins the tester at threshold 1023

      Examples:
        | value | threshold |
        | 0     | 0         |
        | 512   | 512       |
        | 768   | 255       |
        | 1022  | 1022      |

    Scenario: S1G STA that also follows distributed control is held at threshold 0
      Given the DUT is an S1G STA with both controls on
      And the tester advertises distributed control with no element
      And the tester announces threshold 0
      When the DUT is told to join the tester
      Then the DUT sends no Authentication request
      But it joins the tester at threshold 1023

    Scenario: S1G STA is held at the value that a sweep finds, and free just above it
      Given the DUT is an S1G STA with centralized control on
      When a sweep of the threshold finds its value
      And the tester announces a threshold equal to that value
      Then the DUT sends no Authentication request
      When the tester announces a threshold 1 above that value
      Then it joins the tester

  @CAC-07
  Rule: The latest frame of the AP that the STA means to join governs, and no other AP's

    Scenario Outline: S1G STA is held by its own AP while another announces <other>
      Given the DUT is an S1G STA with centralized control on
      And the tester announces threshold 0
      And an AP of another ESS announces <other>
      When the DUT is told to join the tester
      Then the DUT sends no Authentication request
      But it joins the tester at threshold 1023

      Examples:
        | other          |
        | threshold 1023 |
        | no threshold   |

    Scenario: S1G STA is free with its own AP while another holds every STA
      Given the DUT is an S1G STA with centralized control on
      And the tester announces threshold 1023
      And an AP of another ESS announces threshold 0
      When the DUT is told to join the tester
      Then the DUT sends an Authentication request
      And it joins the tester

    Scenario Outline: S1G STA is freed by a higher threshold in <frames>
      Given the DUT is an S1G STA with centralized control on
      And the tester announces threshold 0
      When the DUT is told to join the tester
      Then the DUT sends no Authentication request
      When the tester announces threshold 1023, in <frames> only
      Then the DUT sends an Authentication request
      And it joins the tester

      Examples:
        | frames          |
        | Beacons         |
        | Probe Responses |

    Scenario Outline: S1G STA is stopped by a lower threshold in <frames>
      Given the DUT is an S1G STA with centralized control on
      And the tester announces threshold 1023
      When the DUT is told to join the tester
      And the tester ignores its Authentication request
      And the tester announces threshold 0, in <frames> only
      Then the DUT sends no Authentication request
      But it joins the tester at threshold 1023

      Examples:
        | frames          |
        | Beacons         |
        | Probe Responses |

    Scenario: S1G STA is stopped by a lower threshold after it has drawn a slot
      Given the DUT is an S1G STA with both controls on
      And the tester advertises distributed control with a slot of 10 TU, TImin 40 and TImax 40
      When the threshold falls from 1023 to 0 while the DUT waits for its slot
      Then the DUT sends no Authentication request
      But it joins the tester at threshold 1023

  @CAC-08
  Rule: A frame from that AP without the element lifts the restriction

    Scenario Outline: S1G STA is freed by <frames> without the element
      Given the DUT is an S1G STA with centralized control on
      And the tester announces threshold 0
      When the DUT is told to join the tester
      Then the DUT sends no Authentication request
      When the tester announces no threshold, in <frames> only
      Then the DUT sends an Authentication request
      And it joins the tester

      Examples:
        | frames          |
        | Beacons         |
        | Probe Responses |

    Scenario: S1G STA is freed when only an element with Control = 1 is left
      Given the DUT is an S1G STA with centralized control on
      And the tester announces threshold 0
      When the DUT is told to join the tester
      Then the DUT sends no Authentication request
      When the tester announces no threshold, with a slot of 10 TU, TImin 1 and TImax 1
      Then the DUT sends an Authentication request
      And it joins the tester

    Scenario: S1G STA is free from its initialization on
      Given the DUT is an S1G STA with centralized control on, which asks to join at threshold 1023
      And the tester announces no threshold
      When the DUT is told to join the tester
      Then the DUT sends an Authentication request

  @CAC-09
  Rule: The value may be drawn again after an Authentication response, and stands until then
    A STA that is only slow looks held at first, if its value is below the threshold.

    @sampled
    Scenario: S1G STA does not draw again for each Beacon
      Given the DUT is an S1G STA with centralized control on
      When the DUT is initialized many times, and each time hears 80 Beacons at threshold 64
      Then at most 64 in 1023 of its joins are held at first and go ahead later
      But it joins the tester at threshold 1023

    Scenario: S1G STA keeps its value when a request goes unanswered
      Given the DUT is an S1G STA with centralized control on
      And its operator sets its value to 1022
      And the tester announces threshold 1023
      When the DUT is told to join the tester
      And the tester ignores its Authentication request
      And the tester announces threshold 1022
      Then the DUT sends no Authentication request
      But it joins the tester at threshold 1023

    Scenario: S1G STA that was answered is bound by its value, old or new
      Given the DUT is an S1G STA with centralized control on
      And the tester announces threshold 1023
      When the DUT is told to join the tester
      And the tester refuses its Authentication request
      And the tester announces threshold 0
      Then the DUT sends no Authentication request
      But it joins the tester at threshold 1023

  @CAC-10
  Rule: A STA without centralized control is not bound

    Scenario Outline: S1G STA with <controls> on takes no notice of threshold 0
      Given the DUT is an S1G STA with <controls> on
      And the tester announces threshold 0
      When the DUT is told to join the tester
      Then the DUT sends an Authentication request
      And it joins the tester

      Examples:
        | controls            |
        | neither control     |
        | distributed control |
