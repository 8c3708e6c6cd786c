saol_python_test(properties.same_sound same_sound.py $<TARGET_FILE:saol> 0 640 --rotate --require-all-transforms)
set_tests_properties(properties.same_sound PROPERTIES PROCESSORS 2)
