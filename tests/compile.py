"""Fill the disk cache of compiled code, so that no test or child process has to wait for it."""

from engine import Setup
from engine.bistability import measurement
from engine.runs import batch
from engine.runs.simulation import warm_up
from mindetui.explorer.session.session import Session


def main():
    warm_up()
    measurement.warm_up()
    batch.warm_up()
    Session.begin(Setup()).forecasts.at(0.0)


if __name__ == "__main__":
    main()
