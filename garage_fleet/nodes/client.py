"""A released import path. The code is in `garage_fleet.ros.client`."""

from garage_fleet.ros.client import Client, ErrorCode, NoAnswerError, RefusedError, connect

__all__ = ["Client", "ErrorCode", "NoAnswerError", "RefusedError", "connect"]
