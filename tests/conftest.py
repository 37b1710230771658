from hypothesis import HealthCheck, settings

from alphaquilt.numerics import cache

pytest_plugins = ["finished_runs"]

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


def pytest_sessionstart(session):
    cache.warm_up()
    cache.warm_up(cache.GLUING)
