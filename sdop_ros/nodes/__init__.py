"""Thin rclpy shells around the core. No other package imports rclpy."""
