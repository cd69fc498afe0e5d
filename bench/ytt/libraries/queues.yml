#! Libraries: one of them, evaluated with many sets of values.
#@ load("@ytt:library", "library")
#@ load("@ytt:template", "template")
#@ queue = library.get("queue")
#@ for/end number in range(400):
--- #@ template.replace(queue.with_data_values({"name": "jobs-" + str(number)}).eval())
