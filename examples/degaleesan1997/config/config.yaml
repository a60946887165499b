name: The models against measured profiles in a 19 cm column
notes: >-
  Holdup, liquid velocity and eddy diffusivities measured by Degaleesan et al., Ind. Eng. Chem. Res.
  36 (1997) 4670-4680, and read off their plots. The stated errors are those of that reading.
origin: published

column: {diameter: 19 cm, height: 190 cm}
fluids: {liquid: water, gas: air}

runs:
  kumar: &run
    # No liquid is fed: the measured profiles balance for no net flow.
    gas_velocity: 10 cm/s
    # The least-squares fit to the eleven measured holdups.
    holdup: {mean: 0.165, exponent: 2.33, wall_parameter: 0.713}
    models: {recirculation: {mixing_length: kumar}, liquid_mixing: {}}
    outside:
      measured holdup:
        file: raw_data/liquid_holdup.csv
        sd: {holdup: 0.002}
      measured velocity: &velocity
        file: raw_data/liquid_velocity.csv
        net_flow: false
        sd: {liquid_velocity: 0.3 cm/s}
      measured diffusivity:
        file: raw_data/eddy_diffusivity.csv
        sd: {axial_diffusivity: 3 cm2/s, radial_diffusivity: 3 cm2/s}
  joshi:
    <<: *run
    models: {recirculation: {mixing_length: joshi}}
    outside: {measured velocity: *velocity}
  nikuradse:
    <<: *run
    models: {recirculation: {mixing_length: nikuradse}}
    outside: {measured velocity: *velocity}
