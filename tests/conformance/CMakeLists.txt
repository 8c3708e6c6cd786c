foreach(mode default plain checked compiled encoded)
  saol_python_test(conformance.${mode} run.py ${mode})
  set_tests_properties(conformance.${mode} PROPERTIES PROCESSORS 2)
endforeach()
