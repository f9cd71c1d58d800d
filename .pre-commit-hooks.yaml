# Both take the scripts' folder and --out as `args`. docs/configuration.md has an example.
- id: tick2flux-check
  name: Check that the Flux tasks match their TICKscripts
  entry: tick2flux check
  language: node
  pass_filenames: false
  files: (?i)\.(tick|flux|json|ya?ml|conf)$
- id: tick2flux-convert
  name: Convert TICKscripts to Flux tasks
  entry: tick2flux convert
  language: node
  pass_filenames: false
  files: (?i)\.(tick|flux|json|ya?ml|conf)$
