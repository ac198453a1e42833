"""What every app uses: jobs, history, admin and API bases, languages, Excel, charts and tiles."""
