# The example campaign. Its raw files are simulated: `sparge simulate` wrote them from the `truth`
# of each run, which the analysis never reads.
name: Air-water in a 19 cm column (simulated)
notes: >-
  Three gas rates, each seen by a conductivity probe, a gamma scanner, CARPT and ERT, and a gas
  shut-off seen by ERT.

column:
  diameter: 19 cm
  height: 190 cm
  wall: {material: acrylic, thickness: 6.4 mm}
fluids: {liquid: water, gas: air, temperature: 20 degC, pressure: 1 atm}

instruments:
  conductivity:
    injection_time: 30 s
    probes:
      outlet: {height: 190 cm}
  gamma:
    empty: raw_data/gamma/empty.csv
    full: raw_data/gamma/full.csv
  carpt:
    detectors: raw_data/carpt/detectors.csv
    crystal: {diameter: 2 in, length: 2 in}
    source: {isotope: Sc-46, activity: 140 uCi}
    dwell_time: 20 ms
    calibration: {samples: 500}
  ert:
    electrodes: {count: 16, width: 10 mm, height: 30 mm, first_at: 0 deg, numbering: anticlockwise}
    rings:
      - {height: 70 cm, reference: raw_data/ert/lower_reference.csv}
      - {height: 120 cm, reference: raw_data/ert/upper_reference.csv}

runs:
  ug06:
    gas_velocity: 6 cm/s
    liquid_velocity: 1 cm/s
    conductivity: {file: raw_data/ug06/tracer.csv}
    gamma: {operating: raw_data/ug06/gamma.csv}
    carpt:
      calibration: raw_data/ug06/carpt_calibration.csv
      counts: raw_data/ug06/carpt_counts.nc
    ert:
      rings:
        - frames: raw_data/ug06/ert_lower.csv
        - frames: raw_data/ug06/ert_upper.csv
    models: {recirculation: {}, liquid_mixing: {}}
    truth:
      holdup: {mean: 0.15, exponent: 2.5, wall_parameter: 0.55}
      centre_velocity: 29 cm/s
      axial_diffusivity: 270 cm2/s
      radial_diffusivity: 28 cm2/s
      tracking_time: 15 min
  ug10:
    gas_velocity: 10 cm/s
    liquid_velocity: 1 cm/s
    conductivity: {file: raw_data/ug10/tracer.csv}
    gamma: {operating: raw_data/ug10/gamma.csv}
    carpt:
      calibration: raw_data/ug10/carpt_calibration.csv
      counts: raw_data/ug10/carpt_counts.nc
    ert:
      rings:
        - frames: raw_data/ug10/ert_lower.csv
        - frames: raw_data/ug10/ert_upper.csv
    models: {recirculation: {}, liquid_mixing: {}}
    truth:
      holdup: {mean: 0.20, exponent: 2, wall_parameter: 0.6}
      centre_velocity: 36 cm/s
      axial_diffusivity: 320 cm2/s
      radial_diffusivity: 34 cm2/s
      tracking_time: 15 min
  ug14:
    gas_velocity: 14 cm/s
    liquid_velocity: 1 cm/s
    conductivity: {file: raw_data/ug14/tracer.csv}
    gamma: {operating: raw_data/ug14/gamma.csv}
    carpt:
      calibration: raw_data/ug14/carpt_calibration.csv
      counts: raw_data/ug14/carpt_counts.nc
    ert:
      rings:
        - frames: raw_data/ug14/ert_lower.csv
        - frames: raw_data/ug14/ert_upper.csv
    models: {recirculation: {}, liquid_mixing: {}}
    truth:
      holdup: {mean: 0.24, exponent: 2, wall_parameter: 0.65}
      centre_velocity: 41 cm/s
      axial_diffusivity: 370 cm2/s
      radial_diffusivity: 39 cm2/s
      tracking_time: 15 min
  shutoff:
    gas_velocity: 3.57 cm/s
    ert:
      rings:
        - frames: raw_data/shutoff/ert_lower.csv
        - frames: raw_data/shutoff/ert_upper.csv
    disengagement: {from: ert, shutoff_time: 3 s, source_height: 0 cm}
    models: {population_balance: {}}
    truth:
      holdup: {mean: 0.11, exponent: 2.5, wall_parameter: 0.5}
      classes:
        - {holdup: 0.03, velocity: 55 cm/s}
        - {holdup: 0.08, velocity: 24 cm/s}
