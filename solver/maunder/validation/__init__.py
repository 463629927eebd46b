"""The paper's tables and figures, run again and compared with their known answers."""
