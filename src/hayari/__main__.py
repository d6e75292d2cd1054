"""`python -m hayari`, for where the command is not on the path."""

from hayari.cli import main

if __name__ == "__main__":
    main()
