load("@dicta:test", "expect", "render")

def test_production_has_spares():
  out = render(target="production")
  expect.equal(out.one("Deployment/web")["spec"]["replicas"], 3)
end

def test_no_replicas_is_refused():
  expect.fails(lambda: render(target="default", values={"replicas": 0}), "replicas")
end
