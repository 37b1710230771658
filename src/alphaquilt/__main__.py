from alphaquilt.cli import main

main()
