"""The script that Streamlit runs for each action of each visitor."""

from lifagu_dashboard import shell

shell.run()
