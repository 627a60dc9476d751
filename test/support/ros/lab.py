"""A private ROS domain in which a test starts real nodes, and talks to them."""

import os
import subprocess
import time
from contextlib import ExitStack, contextmanager

import rclpy
import yaml
from diagnostic_msgs.msg import DiagnosticArray
from rclpy.executors import SingleThreadedExecutor
from std_srvs.srv import Trigger

from sdop_ros.bringup import isolation
from sdop_ros.bringup.plan import Process
from sdop_ros.bringup.supervisor import command_line
from sdop_ros.nodes.interface.conversions import seconds
from support.waiting import PATIENCE


@contextmanager
def open_lab(folder):
    with ExitStack() as stack:
        domain = stack.enter_context(isolation.private_domain())
        # This process is a participant too, and reads its settings from the environment.
        for name in isolation.ROUTES_OUT:
            os.environ.pop(name, None)
        os.environ.update(isolation.local_settings(os.environ))
        lab = Lab(folder, domain)
        stack.callback(lab.close)
        yield lab


class Lab:
    def __init__(self, folder, domain):
        self.folder = folder
        self.environment = {**os.environ, "ROS_DOMAIN_ID": str(domain), "ROS_LOG_DIR": str(folder)}
        self.scenario_path = folder / "fleet.yaml"
        self._children = []
        self._context = rclpy.Context()
        self._context.init(domain_id=domain)
        self.node = rclpy.create_node("lab", context=self._context, start_parameter_services=False)
        self._executor = SingleThreadedExecutor(context=self._context)
        self._executor.add_node(self.node)
        self._diagnostics = {}
        self._diagnosed_at = {}
        self.node.create_subscription(DiagnosticArray, "/diagnostics", self._on_diagnostics, 100)

    def write_scenario(self, scenario):
        self.scenario_path.write_text(yaml.safe_dump(scenario))

    def start(self, executable, *, script=None, **parameters):
        """Start a node as a user would, or through a `script` that calls its `main`."""
        parameters = {"scenario": str(self.scenario_path), **parameters}
        command = command_line(Process(executable, parameters, parameters.get("robot")))
        if script:
            command[1 : command.index("--ros-args")] = [str(script)]
        log = self.folder / f"{len(self._children)}-{executable}.txt"
        with log.open("w") as file:
            child = subprocess.Popen(command, env=self.environment, stdout=file, stderr=file)
        child.log = log
        self._children.append(child)
        return child

    def listen(self, message_type, topic, qos=100):
        heard = []
        self.node.create_subscription(message_type, topic, heard.append, qos)
        return heard

    def spin(self, timeout=0.005):
        self._executor.spin_once(timeout_sec=timeout)

    def wait_for(self, condition, *, meanwhile=None):
        deadline = time.monotonic() + PATIENCE
        while not (outcome := condition()):
            if time.monotonic() > deadline:
                logs = "".join(child.log.read_text()[-3000:] for child in self._children)
                raise AssertionError(f"the condition never held\n{self._diagnostics}\n{logs}")
            (meanwhile or self.spin)()
        return outcome

    def call(self, name, service_type=Trigger, request=None):
        """Ask again when there is no answer: one can be lost while the ends find each other."""
        client = self.node.create_client(service_type, name)
        self.wait_for(client.service_is_ready)

        def ask():
            future = client.call_async(request or service_type.Request())
            self._executor.spin_until_future_complete(future, timeout_sec=2.0)
            return future.result()

        response = self.wait_for(ask)
        self.node.destroy_client(client)
        return response

    def says(self, robot="r1", node="sdop_agent"):
        status = self._diagnostics.get(f"{node}: {robot}")
        return status.message if status else ""

    def said_at(self, robot="r1", node="sdop_agent"):
        """The stamp of what it `says`, or 0."""
        return self._diagnosed_at.get(f"{node}: {robot}", 0.0)

    def value(self, key, robot="r1"):
        status = self._diagnostics.get(f"sdop_agent: {robot}")
        return {pair.key: pair.value for pair in status.values}.get(key) if status else None

    def close(self):
        for child in self._children:
            child.terminate()
        for child in self._children:
            try:
                child.wait(5)
            except subprocess.TimeoutExpired:
                child.kill()
                child.wait()
        self._executor.shutdown()
        self.node.destroy_node()
        self._context.shutdown()

    def _on_diagnostics(self, message):
        for status in message.status:
            self._diagnostics[status.name] = status
            self._diagnosed_at[status.name] = seconds(message.header.stamp)
