"""What a comparison says in words: the verdict, the score cards and the four questions.

The app, the report and the offline file all take their sentences from here, so they cannot disagree.
"""
