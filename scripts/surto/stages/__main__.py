"""The command that each rule runs. It hands its job to the run's server if there is one, or else does it itself."""

import sys

from surto.stages.server import hand_over

if __name__ == "__main__":
    if (status := hand_over()) is None:
        from surto.stages import job

        job.prepare_process()
        status = job.main(sys.argv[1:])
    sys.exit(status)
