# Drops the headlines of /club that lose, and has the model write new ones, which wait for your approval.
cron: "0 5 * * *"
timezone: Europe/Berlin
flow: improve-copy
input: experiment:club-headline
output: headlines
