load("@dicta:test", "expect", "render")

def container(out):
  return out.one("Deployment/shop")["spec"]["template"]["spec"]["containers"][0]
end

def test_production_has_spares_and_limits():
  out = render(target="production")
  expect.equal(out.one("Deployment/shop")["spec"]["replicas"], 3)
  expect.equal(container(out)["resources"]["limits"]["memory"], "256Mi")
end

def test_the_service_finds_the_pods():
  out = render(target="staging", values={"port": 9000})
  service = out.one("Service/shop")["spec"]
  pods = out.one("Deployment/shop")["spec"]["template"]
  expect.equal(service["selector"], pods["metadata"]["labels"])
  expect.equal(service["ports"][0]["targetPort"], 9000)
  expect.equal(container(out)["ports"], [{"containerPort": 9000}])
end

def test_settings_become_variables():
  settings = [{"name": "LOG_LEVEL", "value": "debug"}]
  out = render(target="staging", values={"settings": settings})
  expect.equal(container(out)["env"], settings)
end

def test_an_unknown_environment_is_refused():
  expect.fails(lambda: render(target="staging", values={"environment": "qa"}), "environment")
end
