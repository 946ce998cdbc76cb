"""What leaves one particle under a plane wave, or beside a dipole: by direction and by order."""
