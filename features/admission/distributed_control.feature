Feature: Distributed authentication control
  An S1G STA sends its request in slot l of beacon interval m, both drawn at random (10.3.7.2). The
  tester reads both from the time of each request, and withholds its answers to make the STA fail.
  Every sample is a request, so a STA that never tries again is inconclusive.

  @DAC-01
  Rule: The capability bit says whether distributed control is on

    Scenario Outline: S1G AP with <controls> on tells of distributed control
      Given the DUT is an S1G AP with <controls> on
      When the tester hears its Beacons and a Probe Response
      Then each S1G Capabilities element is well formed
      And the Distributed Authentication Control field of each S1G Capabilities element is <bit>

      Examples:
        | controls            | bit |
        | neither control     | 0   |
        | centralized control | 0   |
        | distributed control | 1   |
        | both controls       | 1   |

    Scenario: S1G AP tells whether it ships with distributed control on
      Given the DUT is an S1G AP with the controls that it ships with
      When the tester hears its Beacons and a Probe Response
      Then each S1G Capabilities element is well formed
      And the Distributed Authentication Control field of each S1G Capabilities element says whether that control is on

    Scenario Outline: S1G STA with <controls> on tells of distributed control
      Given the DUT is an S1G STA with <controls> on
      And the tester announces no threshold
      When the DUT is told to join the tester
      Then it joins the tester
      And each S1G Capabilities element is well formed
      And the Distributed Authentication Control field of each S1G Capabilities element is <bit>

      Examples:
        | controls            | bit |
        | neither control     | 0   |
        | centralized control | 0   |
        | distributed control | 1   |
        | both controls       | 1   |

  @DAC-02
  Rule: With Control = 1 the element has three octets: slot duration, maximum, minimum

    Scenario Outline: S1G AP assigns a slot of <slot> TU, TImin <min> and TImax <max>
      Given the DUT is an S1G AP with distributed control on, which assigns a slot of <slot> TU, TImin <min> and TImax <max>
      When the tester hears its Beacons and a Probe Response
      Then each Authentication Control element with Control = 1 is well formed
      And the Authentication Slot Duration field of each Authentication Control element with Control = 1 is <slot>
      And the Maximum Transmission Interval field of each Authentication Control element with Control = 1 is <max>
      And the Minimum Transmission Interval field of each Authentication Control element with Control = 1 is <min>

      Examples:
        | slot | min | max |
        | 10   | 8   | 255 |
        | 1    | 1   | 2   |
        | 127  | 85  | 170 |

    Scenario: S1G AP lays out the parameters that it ships with
      Given the DUT is an S1G AP with the controls that it ships with
      And it supports distributed authentication control
      When the tester hears its Beacons and a Probe Response
      Then each Authentication Control element with Control = 1 is well formed
      And each Authentication Control element with Control = 1 has a minimum that is not above its maximum

  @DAC-03
  Rule: Without an element, the slot is 10 TU, TImin is 8 and TImax is 256

    @sampled
    Scenario: S1G STA starts with a TI of 8
      Given the DUT is an S1G STA with distributed control on
      And the tester advertises distributed control with no element
      When the DUT is initialized and told to join, many times
      Then its requests spread evenly over beacon intervals 0 to 8

    @sampled
    Scenario: S1G STA uses slots of 10 TU
      Given the DUT is an S1G STA with distributed control on
      And the tester advertises distributed control with no element
      And the testbed's timing is fine enough for that slot
      When the DUT is initialized and told to join, many times
      Then its requests come at the starts of slots of 10 TU
      And its requests keep to no coarser grid than slots of 10 TU

    @sampled
    Scenario: S1G STA ends with a TI of 256
      Given the DUT is an S1G STA with distributed control on
      And the tester advertises distributed control with no element
      When the tester ignores request after request
      Then its next requests spread evenly over beacon intervals 0 to 256

  @DAC-04
  Rule: The STA draws m evenly from 0 to TI, and TI starts as TImin

    @sampled
    Scenario: S1G STA draws m from 0 to a TImin of 16
      Given the DUT is an S1G STA with distributed control on
      And the tester advertises distributed control with a slot of 10 TU, TImin 16 and TImax 64
      When the DUT is initialized and told to join, many times
      Then its requests spread evenly over beacon intervals 0 to 16

    @sampled
    Scenario: S1G STA draws both ends of the range
      Given the DUT is an S1G STA with distributed control on
      And the tester advertises distributed control with a slot of 10 TU, TImin 1 and TImax 64
      When the DUT is initialized and told to join, many times
      Then some requests come no later than beacon interval 0
      And some requests come no earlier than beacon interval 1

  @DAC-05
  Rule: The STA draws l evenly from 0 to L, and contends from the start of that slot

    @sampled
    Scenario Outline: S1G STA keeps to slots of <slot> TU
      Given the DUT is an S1G STA with distributed control on
      And the tester advertises distributed control with a slot of <slot> TU, TImin 8 and TImax 8
      And the testbed's timing is fine enough for that slot
      When the DUT is initialized and told to join, many times
      Then its requests come at the starts of slots of <slot> TU
      And its requests spread evenly over slots of <slot> TU

      Examples:
        | slot |
        | 12   |
        | 25   |

    @sampled
    Scenario: S1G STA counts slots from the TBTT, and draws both ends
      Given the DUT is an S1G STA with distributed control on
      And the tester advertises distributed control with a slot of 40% of its beacon interval, TImin 4 and TImax 4
      And the testbed's timing is fine enough for that slot
      When the DUT is initialized and told to join within a slot, often enough to draw every slot
      Then its requests come at the starts of the advertised slots
      And some requests come in the first one of the advertised slots
      And some requests come in the last whole one of the advertised slots

  @DAC-06
  Rule: After a failure TI doubles, up to TImax

    @sampled
    Scenario: S1G STA doubles TI with each failure
      Given the DUT is an S1G STA with distributed control on
      And the tester advertises distributed control with a slot of 10 TU, TImin 2 and TImax 255
      When the tester ignores its first 3 requests, many times over
      Then its next requests spread evenly over beacon intervals 0 to 16

    @sampled
    Scenario: S1G STA stops doubling at TImax
      Given the DUT is an S1G STA with distributed control on
      And the tester advertises distributed control with a slot of 10 TU, TImin 5 and TImax 24
      When the tester ignores request after request
      Then its next requests spread evenly over beacon intervals 0 to 24

  @DAC-07
  Rule: A received element replaces the parameters

    @sampled
    Scenario: S1G STA takes an element's TImin in place of the default
      Given the DUT is an S1G STA with distributed control on
      And the tester advertises distributed control with a slot of 10 TU, TImin 2 and TImax 2
      When the DUT is initialized and told to join, many times
      Then its requests spread evenly over beacon intervals 0 to 2

    @sampled
    Scenario: S1G STA takes an element's slot in place of the default
      Given the DUT is an S1G STA with distributed control on
      And the tester advertises distributed control with a slot of 17 TU, TImin 8 and TImax 8
      And the testbed's timing is fine enough for that slot
      When the DUT is initialized and told to join, many times
      Then its requests come at the starts of slots of 17 TU

    @sampled
    Scenario: S1G STA takes a later element's parameters in place of the first one's
      Given the DUT is an S1G STA with distributed control on
      And the tester advertises distributed control with a slot of 10 TU, TImin 40 and TImax 40
      When the tester ignores request after request, and after the first gives a slot of 10 TU, TImin 8 and TImax 8
      Then its next requests spread evenly over beacon intervals 0 to 8

    @sampled
    Scenario: S1G STA keeps an element's parameters when later frames have none
      Given the DUT is an S1G STA with distributed control on
      And the tester advertises distributed control with a slot of 10 TU, TImin 2 and TImax 2
      When the tester ignores request after request, and after the first drops the element
      Then its next requests spread evenly over beacon intervals 0 to 2

  @DAC-08
  Rule: The procedure applies only toward an AP that advertises it

    @sampled
    Scenario: S1G STA does not wait although the tester sends parameters
      Given the DUT is an S1G STA with distributed control on
      When the DUT is told many times to join the tester, whose capability bit is 0, and which sends a slot of 10 TU, TImin 64 and TImax 64
      Then at most 1 in 5 of its joins take longer than with distributed control off

    @sampled
    Scenario: S1G STA does not wait although an AP of another ESS has the bit set
      Given the DUT is an S1G STA with distributed control on
      When the DUT is told many times to join the tester, whose capability bit is 0, beside an AP of another ESS whose bit is 1
      Then at most 1 in 5 of its joins take longer than with distributed control off
