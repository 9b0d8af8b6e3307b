# What holds for every study. A file in studies/ overrides it, and the command line overrides both.
# docs/settings.md lists every key with its default.

study: europe-2018

# A folder or base URL laid out as <owner>/<repo>/<commit>/<path>, in place of GitHub's file host.
mirror: null
