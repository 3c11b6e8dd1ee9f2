"""What every part of the page shares: views and their timer, forms, styles and worker threads."""
