# Settings for every study in this folder. A misspelt key is an error.

# The study to run unless the command line says `--config study=NAME`. It is a file in studies/,
# or one that ships with Intrada, such as quick, europe-2018 or paper-2014.
study: my-study

# A folder or base URL to download from in place of GitHub's raw file host.
# mirror: /data/intrada-mirror
