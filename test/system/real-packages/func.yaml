name: real-packages
build:
  # Only a string names this transport, so no import leads to it.
  include: [templates/**]
