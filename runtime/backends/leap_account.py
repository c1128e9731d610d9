"""The user's account with Leap, D-Wave's cloud service."""

from loadlang.dsl.diagnostics import error

_TOKEN_CURE = "run `dwave setup --auth`, or set DWAVE_API_TOKEN"


def require_token(backend: str) -> None:
    """Reads the local configuration only: without a token, the SDK must not be started at all."""
    from dwave.cloud.config import load_config
    from dwave.cloud.config.exceptions import ConfigFileError

    try:
        token = load_config().get("token")
    except (ConfigFileError, ValueError) as cause:
        message = f"the D-Wave configuration cannot be read: {cause}"
        raise error("E0702", message, hint="mend it with `dwave config create`") from cause
    if not token:
        raise error("E0702", f"the back end `{backend}` needs a Leap token", hint=_TOKEN_CURE)
