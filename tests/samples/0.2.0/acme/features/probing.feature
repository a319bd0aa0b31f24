Feature: What Acme asks of an AP

  @ACME-01
  Rule: The wildcard SSID is answered

    Scenario: AP answers a wildcard Probe Request
      Given the DUT is an AP
      When the tester probes for any SSID
      Then the DUT answers with its SSID

  @ACME-02
  Rule: A STA that was lost may come back

    Scenario: AP accepts a STA that has deauthenticated
      Given the DUT is an AP using no security
      And it is in State 4 with the tester
      When the tester deauthenticates
      And the tester authenticates
      And the tester associates
      Then the DUT is in State 4 with the tester
