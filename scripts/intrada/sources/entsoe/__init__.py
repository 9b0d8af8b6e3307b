"""The ENTSO-E Transparency Platform: from requests and raw replies to a `Record`."""
