"""The script that Streamlit runs for each action of each visitor."""

from lifagu_dashboard import inputs, shell

with inputs.counted_run():
    shell.run()
