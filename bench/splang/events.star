# Writes the events that alerts.yaml reads.
def main():
    for n in range(300000):
        print(json.encode({
            "user": "user%d" % (n % 5000),
            "action": ["login", "logout", "sudo", "read"][n % 4],
            "path": "/srv/%s/file%d" % (["www", "secrets", "tmp"][n % 3], n),
            "bytes": n * 37 % 100000,
        }))

main()
