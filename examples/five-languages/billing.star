load("@dicta:tcl", "tcl")
load("pricing.tcl", "currency", "quote")

def bill(plan, replicas, extras):
  # Every Tcl value is a string, so the result is read as a dictionary here.
  lines = tcl.dict(quote({"plan": plan, "replicas": replicas, "extras": extras}))
  amounts = {name: int(amount) for name, amount in lines.items()}
  total = 0
  for amount in amounts.values():
    total += amount
  end
  return {"currency": currency, "lines": amounts, "total": total}
end
