"""What all pages share: the visitor's workspace, links, jobs, widgets and wording."""
