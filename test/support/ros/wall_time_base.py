"""Run as `python -m support.ros.wall_time_base NAME X Y`: a `Plant` in a process of its own."""

import sys
import time

import rclpy

from support.ros.plant import TICK, Plant


def main(name, x, y):
    rclpy.init(args=[])
    node = rclpy.create_node("base", namespace=name)
    plant = Plant(node, name, [float(x), float(y)])
    last = time.monotonic()

    def tick():
        nonlocal last
        before, last = last, time.monotonic()
        plant.drive(last - before)
        plant.publish_pose(node.get_clock().now().to_msg())
        print("moving" if plant.moving else "still", *plant.position, flush=True)

    node.create_timer(TICK, tick)
    rclpy.spin(node)


if __name__ == "__main__":
    main(*sys.argv[1:])
