"""`python -m sphstudy` is the command line."""

from sphstudy._cli import main

if __name__ == "__main__":
    main()
