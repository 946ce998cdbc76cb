REFERENCES: |
    An <i>invented</i> metal, 5 µm thick &amp; smooth.
DATA:
  - type: tabulated nk
    data: |
        0.4 1.5 2.0
        0.5 0.9 1.8
        0.625 0.25 3.25
        0.8 0.16 5.0
        1.25 0.35 8.2
