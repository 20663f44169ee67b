"""The script that Streamlit runs for each action of each visitor."""

from lifagu_dashboard.controls import inputs
from lifagu_dashboard.frame import shell
from lifagu_dashboard.server import hosting
from lifagu_dashboard.session import memory

hosting.assume_a_class()
with memory.at_hand(), inputs.counted_run():
    shell.run()
