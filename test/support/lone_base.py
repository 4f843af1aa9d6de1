"""A stand-in for a real robot's driver, as a process: `python lone_base.py TOPIC_PREFIX`.

It uses nothing of garage_fleet. It prints a line when it is ready, for each node that it sees, and
for the first command that would move it. It ends when its standard input does.
"""

import select
import sys

import rclpy
from geometry_msgs.msg import Twist
from nav_msgs.msg import Odometry


def main(prefix):
    rclpy.init(args=["--ros-args", "--disable-external-lib-logs"])
    node = rclpy.create_node("real_base")
    said = set()

    def say(line):
        if line not in said:
            said.add(line)
            print(line, flush=True)

    node.create_subscription(
        Twist, f"{prefix}/cmd_vel", lambda it: it == Twist() or say("moved"), 1
    )
    node.create_publisher(Odometry, f"{prefix}/odom", 1)
    say("ready")
    while not select.select([sys.stdin], [], [], 0)[0]:
        rclpy.spin_once(node, timeout_sec=0.1)
        for name in node.get_node_names():
            if name != "real_base":
                say(f"saw {name}")


if __name__ == "__main__":
    main(sys.argv[1])
