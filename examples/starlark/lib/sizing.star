"""Rules of thumb for the size of a service."""

_REQUESTS_PER_REPLICA = 500

def replicas(requests_per_second, at_least = 1):
    if requests_per_second < 0:
        fail("traffic cannot be negative:", requests_per_second)
    return max(at_least, math.ceil(requests_per_second / _REQUESTS_PER_REPLICA))

def memory(requests_per_second):
    """The memory for one replica, in steps of 64 MiB."""
    return "%dMi" % (64 * math.ceil((128 + requests_per_second) / 64))
