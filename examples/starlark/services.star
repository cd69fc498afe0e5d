"""Sizes a small fleet for each environment. Run: dicta star services.star -o yaml"""

load("lib/sizing.star", "memory", "replicas")

_REQUESTS_PER_SECOND = {
    "staging": {"web": 40, "api": 90},
    "production": {"web": 1200, "api": 5200},
}

def _service(environment, name, traffic):
    count = replicas(traffic, at_least = 2 if environment == "production" else 1)
    return {
        "host": "{}.{}.example.com".format(name, environment),
        "replicas": count,
        "memory": memory(traffic / count),
    }

environments = {
    environment: {name: _service(environment, name, traffic) for name, traffic in services.items()}
    for environment, services in _REQUESTS_PER_SECOND.items()
}

largest = max([service["replicas"] for services in environments.values() for service in services.values()])
