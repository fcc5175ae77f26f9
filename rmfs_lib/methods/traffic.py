"""What every method says of a fleet that crowds the roads more than any that was measured."""

from rmfs_lib.paper.network import Network


def doubt(network: Network, robots: int) -> str | None:
    """Why the trips of this fleet are a guess, if they are."""
    if network.trusted_fleet is None or robots <= network.trusted_fleet:
        return None
    return (
        f"on these roads the traffic of more than {network.trusted_fleet:,} robots is a guess; "
        "check the trips in a simulator of robot movement"
    )
