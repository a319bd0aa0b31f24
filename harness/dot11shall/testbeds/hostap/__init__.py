"""Controls that speak the control interface of hostapd and wpa_supplicant."""
