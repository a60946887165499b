# Conditions, data and values are restated from Adetunji (2016), PhD thesis, University of Cape Town.
name: Gas disengagement in the Cape Town column
origin: published
notes: >-
  The one shut-off that the thesis prints, at 1.6 cm/s, seen by four ERT rings and scaled by their
  calibration against pressure taps. The record does not behave as rising fronts should, so the
  warnings are part of the result.

column: {diameter: 29 cm, height: 145 cm}  # 139 cm of liquid, swollen by 4 %
fluids: {liquid: water, gas: air, temperature: 25 degC}

instruments:
  disengagement:
    file: tables/shutoff.csv
    planes: {ring 1: 37 cm, ring 2: 67 cm, ring 3: 93 cm, ring 4: 124 cm}
    calibration: tables/steady.csv
    shutoff_time: 0 s  # not recorded; the table starts here
    source_height: 13 cm  # half-way up the sparger
    sensor_width: 7 cm

runs:
  fit:
    notes: Sparge's default analysis.
    gas_velocity: 1.6 cm/s
    disengagement: {}
    models: {population_balance: {}}
    published:
      # The curves pass through these three, so they check only the reading of the tables.
      - {stage: disengagement, quantity: calibrated_holdup, label: ring 2, value: 0.0270}
      - {stage: disengagement, quantity: calibrated_holdup, label: ring 3, value: 0.0403}
      - {stage: disengagement, quantity: calibrated_holdup, label: ring 4, value: 0.0471}
      - stage: disengagement
        quantity: sauter_diameter
        value: 0.564 cm
        note: Printed as a Sauter diameter, but a mean by number; Table A1.12 gives a d32 of 1.10 cm.
      - stage: disengagement
        quantity: interfacial_area
        value: 28.64 1/m
        note: Table 5.7, by a correlation at the holdup of ring 2.
      - stage: population_balance
        quantity: mean_kla
        value: 0.0124 1/s
        note: The print rests on a correlated area of 42 1/m; its own sizes give 0.0053 1/s.
      - {stage: population_balance, quantity: adetunji_kla, value: 0.0124 1/s, note: "Its route, on our sizes."}
  unit_steps:
    notes: The thesis's own method, with its levels and lags (eqs. 5.22 to 5.27).
    gas_velocity: 1.6 cm/s
    disengagement:
      method: unit_steps
      unit_steps:
        first: {ring 1: 11, ring 2: 19, ring 3: 25, ring 4: 27}
        count: {ring 1: 9, ring 2: 11, ring 3: 11, ring 4: 12}
        lag: {ring 2: 0.3604 s, ring 3: 0.5936 s, ring 4: 0.8904 s}
    published:  # Table 5.3: the first and the last class of each ring
      - {stage: disengagement, quantity: class_velocity, label: "ring 1, level 11", value: 71.88 cm/s}
      - {stage: disengagement, quantity: class_diameter, label: "ring 1, level 11", value: 3.11 cm}
      - {stage: disengagement, quantity: class_velocity, label: "ring 1, level 4", value: 20.04 cm/s}
      - {stage: disengagement, quantity: class_velocity, label: "ring 2, level 19", value: 79.60 cm/s}
      - {stage: disengagement, quantity: class_diameter, label: "ring 2, level 19", value: 3.81 cm}
      - {stage: disengagement, quantity: class_velocity, label: "ring 2, level 10", value: 28.78 cm/s}
      - {stage: disengagement, quantity: class_velocity, label: "ring 3, level 25", value: 73.63 cm/s}
      - {stage: disengagement, quantity: class_diameter, label: "ring 3, level 25", value: 3.26 cm}
      - {stage: disengagement, quantity: class_velocity, label: "ring 3, level 16", value: 32.67 cm/s}
      - {stage: disengagement, quantity: class_velocity, label: "ring 4, level 27", value: 80.55 cm/s}
      - {stage: disengagement, quantity: class_diameter, label: "ring 4, level 27", value: 3.91 cm}
      - {stage: disengagement, quantity: class_velocity, label: "ring 4, level 17", value: 34.17 cm/s}
      - stage: disengagement
        quantity: number_mean_diameter
        value: 0.564 cm
        note: The thesis weights its classes by pressure curves, which it does not print.
