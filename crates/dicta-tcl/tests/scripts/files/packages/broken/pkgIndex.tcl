error "one broken index must not hide the others"
