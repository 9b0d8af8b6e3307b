"""A unit as a mixed-integer programme, stated in linopy and solved by HiGHS."""
